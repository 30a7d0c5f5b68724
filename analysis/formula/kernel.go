package formula

import "math"

// A kernel applies one operator to a block. The output may be one of the operands.
type kernel func(out []float64, args *[4][]float64)

// each and pairwise are inlined with their function, so a kernel is a plain loop.
func each(out []float64, args *[4][]float64, f func(float64) float64) {
	a := args[0][:len(out)]
	for i := range out {
		out[i] = f(a[i])
	}
}

func pairwise(out []float64, args *[4][]float64, f func(a, b float64) float64) {
	a, b := args[0][:len(out)], args[1][:len(out)]
	for i := range out {
		out[i] = f(a[i], b[i])
	}
}

func (n *node) kernel() kernel {
	switch n.op {
	case add:
		return addBlock
	case subtract:
		return subtractBlock
	case multiply:
		return multiplyBlock
	case divide:
		return divideBlock
	case power:
		return powerBlock
	case negate:
		return negateBlock
	case least:
		return leastBlock
	case greatest:
		return greatestBlock
	case choose:
		return chooseBlock
	}
	f := functions[n.name].at
	return func(out []float64, args *[4][]float64) { each(out, args, f) }
}

func addBlock(out []float64, args *[4][]float64) {
	pairwise(out, args, func(a, b float64) float64 { return a + b })
}

func subtractBlock(out []float64, args *[4][]float64) {
	pairwise(out, args, func(a, b float64) float64 { return a - b })
}

func multiplyBlock(out []float64, args *[4][]float64) {
	pairwise(out, args, func(a, b float64) float64 { return a * b })
}

func divideBlock(out []float64, args *[4][]float64) {
	pairwise(out, args, func(a, b float64) float64 { return a / b })
}

func negateBlock(out []float64, args *[4][]float64) {
	each(out, args, func(a float64) float64 { return -a })
}

func leastBlock(out []float64, args *[4][]float64) {
	pairwise(out, args, func(a, b float64) float64 { return min(a, b) })
}

func greatestBlock(out []float64, args *[4][]float64) {
	pairwise(out, args, func(a, b float64) float64 { return max(a, b) })
}

func squareBlock(out []float64, args *[4][]float64) {
	each(out, args, func(a float64) float64 { return a * a })
}

func isSmallInteger(v float64) bool { return v >= 1 && v <= 16 && v == math.Trunc(v) }

// powerBlock multiplies where it can, since math.Pow is many times slower.
func powerBlock(out []float64, args *[4][]float64) {
	base, exponent := args[0][:len(out)], args[1][:len(out)]
	for i := range out {
		x, e := base[i], exponent[i]
		switch {
		case isSmallInteger(e):
			y := x
			for range int(e) - 1 {
				y *= x
			}
			out[i] = y
		case math.IsNaN(x) || math.IsNaN(e):
			out[i] = math.NaN() // math.Pow would hide it in NaN^0 and 1^NaN
		default:
			out[i] = math.Pow(x, e)
		}
	}
}

func chooseBlock(out []float64, args *[4][]float64) {
	for i := range out {
		switch a, b := args[0][i], args[1][i]; {
		case a < b:
			out[i] = args[2][i]
		case a >= b:
			out[i] = args[3][i]
		default:
			out[i] = math.NaN()
		}
	}
}
