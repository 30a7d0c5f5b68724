package basis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// kSampleTest asks whether batches come from one population: the k-sample
// Anderson-Darling test with midranks (Scholz and Stephens, JASA 82, 1987), at the
// level 0.025. The figures are on CMH-17's scale, which divides theirs by k - 1.
func kSampleTest(batches [][]float64) Diagnostic {
	all := slices.Concat(batches...)
	if len(all) < 4 || len(all) == len(batches) || identical(all) {
		return notRun(testBatches, "the batches cannot be compared without 4 values that differ, and a batch of more than one")
	}
	m := float64(len(batches) - 1)
	adk := kSampleStatistic(batches) / m
	critical := 1 + kSampleSD(batches)/m*(1.96+1.149/math.Sqrt(m)-0.391/m)
	return Diagnostic{Test: testBatches, Statistic: &adk, Critical: &critical}.judged(adk > critical,
		"the batches agree", "the batches differ",
		fmt.Sprintf("k-sample Anderson-Darling %s, limit %s", number(adk), number(critical)))
}

func kSampleStatistic(batches [][]float64) float64 {
	type member struct {
		value float64
		batch int
	}
	var all []member
	for i, b := range batches {
		for _, v := range b {
			all = append(all, member{v, i})
		}
	}
	slices.SortFunc(all, func(a, b member) int { return cmp.Compare(a.value, b.value) })

	// Σ(N·M_i - n_i·B)²/n_i is N²·ΣM_i²/n_i - N·B², so keeping that sum up to date
	// makes the work independent of the number of batches.
	counts, squares := make([]float64, len(batches)), 0.0
	addHalves := func(tied []member) {
		for _, t := range tied {
			squares += (counts[t.batch] + 0.25) / float64(len(batches[t.batch]))
			counts[t.batch] += 0.5
		}
	}
	n, sum := float64(len(all)), 0.0
	for from, to := 0, 0; from < len(all); from = to {
		for to < len(all) && all[to].value == all[from].value {
			to++
		}
		ties, midrank := float64(to-from), float64(from+to)/2
		addHalves(all[from:to])
		sum += ties * (n*squares - midrank*midrank) / (midrank*(n-midrank) - n*ties/4)
		addHalves(all[from:to])
	}
	return max(0, sum*(n-1)/n)
}

// kSampleSD is the statistic's standard deviation: Scholz and Stephens's equation 4.
func kSampleSD(batches [][]float64) float64 {
	var n, inverse, h, g float64
	for _, b := range batches {
		n, inverse = n+float64(len(b)), inverse+1/float64(len(b))
	}
	for j := n - 1; j >= 1; j-- {
		g += h / (n - j)
		h += 1 / j
	}
	k := float64(len(batches))
	a := (4*g-6)*(k-1) + (10-6*g)*inverse
	b := (2*g-4)*k*k + 8*h*k + (2*g-14*h-4)*inverse - 8*h + 4*g - 6
	c := (6*h+2*g-2)*k*k + (4*h-4*g+6)*k + (2*h-6)*inverse + 4*h
	d := (2*h+6)*k*k - 4*h*k
	return math.Sqrt(max(0, ((a*n+b)*n+c)*n+d) / ((n - 1) * (n - 2) * (n - 3)))
}

// leveneTest asks whether groups scatter alike, by an analysis of variance of the
// distances from each group's median.
func leveneTest(test, subject string, groups [][]float64) Diagnostic {
	distances, n := make([][]float64, len(groups)), 0
	for i, g := range groups {
		g = slices.Sorted(slices.Values(g))
		median := (g[(len(g)-1)/2] + g[len(g)/2]) / 2
		for j := range g {
			g[j] = math.Abs(g[j] - median)
		}
		distances[i], n = g, n+len(g)
	}
	between, within := meanSquares(distances)
	// In groups of one or two the distances are equal, but for rounding.
	if !(within > 1e-16*between) || !slices.ContainsFunc(groups, func(g []float64) bool { return len(g) > 2 }) {
		return notRun(test, "%s cannot be compared without a group of 3 values that differ", subject)
	}
	f := between / within
	p := distuv.F{D1: float64(len(groups) - 1), D2: float64(n - len(groups))}.Survival(f)
	return Diagnostic{Test: test, Statistic: &f, P: &p}.judged(p <= significance,
		subject+" agree", subject+" differ", fmt.Sprintf("Levene's F %s, p %s", number(f), chance(p)))
}
