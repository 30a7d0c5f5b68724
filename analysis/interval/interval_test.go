package interval

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestIndex(t *testing.T) {
	for _, c := range []struct {
		name     string
		r, s     Interval
		want     float64
		reliable bool
	}{
		{"overlap, which the paper's formula rates 5", Interval{10, 12}, Interval{9, 10.5}, 0.7143, false},
		{"beam at 9.5..10.5 kPa", WrinkleInterval(Interval{9.5, 10.5}, 80, 800), Interval{7, 8}, 2.5463, true},
		{"touching", Interval{0.3, 0.7}, Interval{0.1, 0.3}, 1, false},
		{"load above", Interval{1, 2}, Interval{3, 4}, 0, false},
		{"equal points", Interval{2, 2}, Interval{2, 2}, 0, false},
		{"huge", Interval{1e308, 1.5e308}, Interval{-1.5e308, -1e308}, 5, true},
	} {
		got := Index(c.r, c.s)
		if !(math.Abs(float64(got)-c.want) < 5e-5) || got.Reliable() != c.reliable {
			t.Errorf("%s: got %v, want %v (reliable %v)", c.name, got, c.want, c.reliable)
		}
	}
}

func TestReliableMeansApart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		end := func() float64 { return float64(rapid.IntRange(-20, 20).Draw(t, "tenths")) / 10 }
		r, s := Range(end(), end()), Range(end(), end())
		if got := Index(r, s); got.Reliable() != (r.Lo > s.Hi) {
			t.Fatalf("Index(%v, %v) = %v", r, s, got)
		}
	})
}

func TestWrinkleLoad(t *testing.T) {
	got := WrinkleLoad(10, 80, 800)
	if math.Abs(got-10.053) > 5e-4 || math.Abs(19.4/got-1.93) > 5e-3 {
		t.Errorf("got %v N, want 10.053 N, which the collapse at 19.4 N is 1.93 times", got)
	}
}

func TestJSON(t *testing.T) {
	want := Point{1, Interval{2, 3}, Index(Interval{2, 2}, Interval{1, 1})}
	text, err := json.Marshal(want)
	if err != nil || string(text) != `{"load":1,"deflection":[2,3],"eta":null}` {
		t.Fatalf("got %s, %v", text, err)
	}
	var got Point
	if err := json.Unmarshal(text, &got); err != nil || got != want {
		t.Errorf("read back %v, %v", got, err)
	}
	for _, bad := range []string{"[3,2]", "[1]", "[1,2,3]", `"1..2"`} {
		if json.Unmarshal([]byte(bad), new(Interval)) == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

// Beams of 2 and 2.5 mm/N span 20..25 mm at 10 N. At 4 N they span 8..10 mm, so the
// index is (22.5-9)/(2.5+1); the softer one reaches 20 mm at 8 N.
func TestEtaCurve(t *testing.T) {
	beams := []Beam{{{4, 8}, {8, 16}, {2, 9}, {12, 24}}, {{0, 0}, {4.02, 10.05}, {5, 12.5}, {11, 27.5}}}
	c, err := EtaCurve(beams, 10)
	if err != nil {
		t.Fatal(err)
	}
	if c.Critical != (Interval{20, 25}) || math.Abs(c.Limit-8) > 1e-12 {
		t.Errorf("critical %v, limit %v", c.Critical, c.Limit)
	}
	want := [][2]float64{{0, 9}, {4, 13.5 / 3.5}, {5, 3}, {8, 1}, {10, 0}}
	if len(c.Points) != len(want) {
		t.Fatalf("points %v, want %v", c.Points, want)
	}
	for i, p := range c.Points {
		if p.Load != want[i][0] || math.Abs(float64(p.Eta)-want[i][1]) > 1e-12 {
			t.Errorf("point %v, want %v", p, want[i])
		}
	}
}

func TestEtaCurveRefuses(t *testing.T) {
	for want, beams := range map[string][]Beam{
		"no beams":       nil,
		"held only 9":    {{{9, 1}}},
		"held only 0":    {{}},
		"grow from zero": {{{10, -5}}},
		"not a finite":   {{{10, math.NaN()}}},
	} {
		if _, err := EtaCurve(beams, 10); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
