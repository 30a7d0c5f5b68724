package formula

import "math"

// A span holds every value that an expression may take. Its arithmetic rounds
// outwards, but leaves an exact result as it is. An infinite end means no bound.
type span struct{ lo, hi float64 }

var (
	everything = span{math.Inf(-1), math.Inf(1)}
	positives  = span{0, math.Inf(1)}
	one        = point(1)
)

func point(v float64) span { return span{v, v} }

func (a span) hull(b span) span { return span{min(a.lo, b.lo), max(a.hi, b.hi)} }

func (a span) holds(v float64) bool { return a.lo <= v && v <= a.hi }

func (a span) within(b span) bool { return b.lo <= a.lo && a.hi <= b.hi }

func (a span) clip(b span) span {
	return span{min(max(a.lo, b.lo), b.hi), max(min(a.hi, b.hi), b.lo)}
}

func (a span) middle() float64 { return a.lo/2 + a.hi/2 }

// rounded encloses a result, given the sign of what rounding took from it.
func rounded(v, lost float64) span {
	switch {
	case math.IsNaN(v):
		return everything
	case lost > 0:
		return span{v, math.Nextafter(v, math.Inf(1))}
	case lost < 0:
		return span{math.Nextafter(v, math.Inf(-1)), v}
	}
	return point(v)
}

// sum finds its rounding error by Knuth's two-sum.
func sum(a, b float64) span {
	s := a + b
	part := s - a
	return rounded(s, (a-(s-part))+(b-part))
}

func product(a, b float64) span {
	if a == 0 || b == 0 {
		return span{} // even against a missing bound
	}
	p := float64(a * b)
	return rounded(p, math.FMA(a, b, -p))
}

func quotient(a, b float64) span {
	q := a / b
	return rounded(q, math.FMA(-q, b, a)*b)
}

// padded encloses the result of a library function, which may be a few units
// in the last place out.
func padded(v float64) span {
	const slack = 1e-14
	if math.IsNaN(v) {
		return everything
	}
	return point(v * (1 - slack)).hull(point(v * (1 + slack)))
}

func (a span) corners(b span, f func(x, y float64) span) span {
	return f(a.lo, b.lo).hull(f(a.lo, b.hi)).hull(f(a.hi, b.lo)).hull(f(a.hi, b.hi))
}

func (a span) plus(b span) span { return span{sum(a.lo, b.lo).lo, sum(a.hi, b.hi).hi} }

func (a span) negated() span { return span{-a.hi, -a.lo} }

func (a span) minus(b span) span { return a.plus(b.negated()) }

func (a span) times(b span) span { return a.corners(b, product) }

func (a span) over(b span) span {
	if b.holds(0) {
		return everything
	}
	return a.corners(b, quotient)
}

func (a span) abs() span {
	if a.holds(0) {
		return span{0, max(-a.lo, a.hi)}
	}
	return point(math.Abs(a.lo)).hull(point(math.Abs(a.hi)))
}

func (a span) isInteger() bool { return a.lo == a.hi && a.lo == math.Trunc(a.lo) }

// pow leaves out negative bases, unless the exponent is a whole number.
func (a span) pow(e span) span {
	raise := func(x, y float64) span {
		if !isSmallInteger(y) {
			return padded(math.Pow(x, y))
		}
		out := one
		for range int(y) {
			out = out.times(point(x))
		}
		return out
	}
	switch {
	case !e.isInteger():
		a = a.clip(positives)
	case e.lo < 0:
		return one.over(a.pow(e.negated()))
	case math.Mod(e.lo, 2) == 0:
		a = a.abs()
	}
	return a.corners(e, raise)
}

// monotone encloses a function that only rises, or only falls, over the span.
func (a span) monotone(f func(float64) float64) span { return padded(f(a.lo)).hull(padded(f(a.hi))) }

// meets reports whether the span may hold phase + k·period for a whole k.
func (a span) meets(phase, period float64) bool {
	slack := 1e-12 * max(1, math.Abs(a.lo), math.Abs(a.hi))
	return math.Ceil((a.lo-slack-phase)/period) <= math.Floor((a.hi+slack-phase)/period)
}

// wave encloses the sine or cosine, given where it has a crest.
func (a span) wave(f func(float64) float64, crest float64) span {
	// Near a zero of the wave, the error is that of the argument's reduction.
	slack := 1e-15 * a.abs().hi
	out := a.monotone(f).plus(span{-slack, slack})
	if a.meets(crest, 2*math.Pi) {
		out.hi = 1
	}
	if a.meets(crest+math.Pi, 2*math.Pi) {
		out.lo = -1
	}
	return out.clip(span{-1, 1})
}
