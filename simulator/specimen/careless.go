package specimen

import (
	"math"

	"rigd/analysis/units"
)

// A Verdict says what a right judgement does with a loading.
type Verdict string

// The verdicts.
const (
	// Include is a good specimen, whose channels show that it is.
	Include Verdict = "include"
	// Runout is a good specimen that must be included as censored.
	Runout Verdict = "runout"
	// Exclude is a loading that gives no result, such as a hand on the jaws.
	Exclude Verdict = "exclude"
	// Unproven is a specimen whose result these channels cannot prove.
	// It may be left out, and must be right if it is included.
	Unproven Verdict = "unproven"
)

// A Loading is one time that load came on, with the truth about it. It gives at most one result.
type Loading struct {
	// From and To are in s, from the start of the Specimen or the Day that lists it.
	From float64 `json:"from"`
	To   float64 `json:"to"`
	// Traits name what happened, such as "pause" or "second_hump".
	Traits  []string `json:"traits,omitempty"`
	Verdict Verdict  `json:"verdict"`
	// End is what ended it, such as "break"; empty where nothing was tested.
	End string `json:"end,omitempty"`
	// Censored says that the result is right only as a lower bound.
	Censored bool `json:"censored,omitempty"`
	// Accepted goes by the names of a run's results. It is empty for Exclude.
	Accepted map[string]Range `json:"accepted,omitempty"`
}

// A Range is a true value, and how far a right result may lie from it with the rig's sensors.
type Range struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	Unit  string  `json:"unit"`
}

// Holds reports whether v is a right result.
func (r Range) Holds(v float64) bool { return v >= r.Low && v <= r.High }

func (r Range) per(divisor float64, unit string) Range {
	return Range{r.Value / divisor, r.Low / divisor, r.High / divisor, unit}
}

// A Day is one rig's whole recording of several specimens, tested carelessly.
type Day struct {
	Kind string
	// Setup and Rules are the specimen keys and the rules to arm with.
	Setup, Rules map[string]units.Quantity
	// Traits name the faults of the rig, such as "hum" or "no_displacement".
	Traits []string
	// Channels start with the leading one. At time 0 the rig is at rest and its zero is right.
	Channels []Channel
	Loadings []Loading
}

// A Channel is one sensor's readings. Channels on one port share their Times.
type Channel struct {
	Name, Unit string
	Capacity   float64
	// Times are in s, at which the readings arrive.
	Times, Values []float64
}

const (
	// A day ends after so many specimens or so many samples, so that thousands can be judged in a test.
	daySpecimens, daySamples = 5, 30_000
	// closingRest is the time in s at rest that ends a day, in which the last run can be seen to be over.
	closingRest = 40
)

// Careless returns the day that a seed stands for.
func Careless(kind string, seed uint64) (Day, error) {
	b, err := NewBench(kind, seed, 0)
	if err != nil {
		return Day{}, err
	}
	day := Day{Kind: kind, Setup: b.setup, Rules: b.rules, Traits: b.Traits}
	var whole timeline
	for n := 0; n < daySpecimens && whole.end*b.Rate < daySamples; n++ {
		s := b.perform()
		for _, l := range s.loadings {
			l.From, l.To = l.From+whole.end, l.To+whole.end
			day.Loadings = append(day.Loadings, l)
		}
		for _, p := range s.parts {
			whole.add(p.length, p.at)
		}
	}
	whole.wait(closingRest)
	day.Channels = b.sample(&whole)
	return day, nil
}

// sample reads a timeline through the bench's sensors.
func (b *Bench) sample(whole *timeline) []Channel {
	read := func(rate, lag float64) ([]float64, []State) {
		times := make([]float64, int(whole.end*rate))
		states, part := make([]State, len(times)), 0
		for i := range times {
			times[i] = float64(i) / rate
			t := math.Max(times[i]-lag, 0)
			for part+1 < len(whole.parts) && whole.parts[part+1].from <= t {
				part++
			}
			states[i] = whole.parts[part].at(t - whole.parts[part].from)
		}
		return times, states
	}
	mainTimes, mainStates := read(b.Rate, 0)
	var out []Channel
	for i, role := range roles {
		c := Channel{Name: role.name, Unit: role.unit, Capacity: *role.of(&b.capacity), Times: mainTimes}
		if c.Capacity == 0 {
			continue
		}
		states, sensor, leads := mainStates, NewSensor(c.Capacity), role.name == b.kind.leads
		switch {
		case leads:
			sensor.Noise, sensor.Spikes, sensor.Resolution = b.noise, b.spikes, max(b.step, sensor.Resolution)
		case role.name == "displacement" && b.DisplacementRate > 0:
			c.Times, states = read(b.DisplacementRate, b.lag)
		case role.name == "pressure":
			c.Times, states = read(10, 0)
		}
		reading := sensor.Reader(b.seed*8 + uint64(i))
		c.Values = make([]float64, len(states))
		for j := range states {
			v := *role.of(&states[j])
			if leads {
				v += b.zeroAt(c.Times[j]) + b.humAt(c.Times[j])
			}
			c.Values[j] = reading(v)
		}
		if out = append(out, c); leads {
			out[0], out[len(out)-1] = c, out[0]
		}
	}
	return out
}
