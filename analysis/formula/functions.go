package formula

import "math"

// A function takes one argument. Over and slope enclose its value and its
// derivative on a span within its domain.
type function struct {
	at          func(float64) float64
	domain      span
	over, slope func(span) span
}

func monotone(f func(float64) float64, domain span, slope func(span) span) function {
	return function{f, domain, func(a span) span { return a.monotone(f) }, slope}
}

var functions = map[string]function{
	"abs":   {math.Abs, everything, span.abs, sign},
	"sqrt":  {math.Sqrt, positives, root, func(a span) span { return point(0.5).over(root(a)) }},
	"exp":   monotone(math.Exp, everything, func(a span) span { return a.monotone(math.Exp) }),
	"log":   monotone(math.Log, positives, one.over),
	"log10": monotone(math.Log10, positives, func(a span) span { return padded(math.Log10E).over(a) }),
	"sin":   {math.Sin, everything, sine, cosine},
	"cos":   {math.Cos, everything, cosine, func(a span) span { return sine(a).negated() }},
	"tan":   {math.Tan, everything, tangent, func(a span) span { return one.over(square(cosine(a))) }},
	"asin":  monotone(math.Asin, span{-1, 1}, arcSlope),
	"acos":  monotone(math.Acos, span{-1, 1}, func(a span) span { return arcSlope(a).negated() }),
	"atan":  monotone(math.Atan, everything, func(a span) span { return one.over(one.plus(square(a))) }),
	"sinh":  monotone(math.Sinh, everything, hyperbolicCosine),
	"cosh":  {math.Cosh, everything, hyperbolicCosine, func(a span) span { return a.monotone(math.Sinh) }},
	"tanh":  monotone(math.Tanh, everything, func(a span) span { return one.over(square(hyperbolicCosine(a))) }),
}

func sign(a span) span {
	switch {
	case a.lo >= 0:
		return one
	case a.hi <= 0:
		return point(-1)
	}
	return span{-1, 1}
}

func root(a span) span {
	end := func(x float64) span {
		r := math.Sqrt(max(x, 0))
		return rounded(r, math.FMA(-r, r, max(x, 0)))
	}
	return span{end(a.lo).lo, end(a.hi).hi}
}

func square(a span) span { return a.pow(point(2)) }

func sine(a span) span { return a.wave(math.Sin, math.Pi/2) }

func cosine(a span) span { return a.wave(math.Cos, 0) }

func tangent(a span) span { return sine(a).over(cosine(a)) }

func arcSlope(a span) span { return one.over(root(one.minus(square(a)))) }

func hyperbolicCosine(a span) span { return a.abs().monotone(math.Cosh) }
