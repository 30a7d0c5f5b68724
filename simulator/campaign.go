package simulator

import (
	"embed"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"

	"rigd/simulator/specimen"
)

//go:embed reference/vectran-strength.csv reference/friction-concrete.csv reference/vectran-creep.csv
var reference embed.FS

// A Series is a set of like specimens for one kind of rig.
type Series struct {
	Name, Kind string
	Specimens  []specimen.Specimen
}

// Campaign returns the demo's series, which suit rigs opened with default options.
// Strengths, kinetic friction and creep lives are the published ones; the three
// beams scatter about the published beam; the shapes of the curves are made up.
func Campaign() ([]Series, error) {
	var all []Series
	var seed uint64
	add := func(name string, s specimen.Specimen) {
		if len(all) == 0 || all[len(all)-1].Name != name {
			all = append(all, Series{Name: name, Kind: s.Kind})
		}
		last := &all[len(all)-1]
		last.Specimens = append(last.Specimens, s)
		seed++
	}

	for _, direction := range []string{"warp", "fill"} {
		rows, err := published("vectran-strength.csv", direction+" (N/mm)")
		if err != nil {
			return nil, err
		}
		for i, row := range rows {
			// Specimens of one fabric are about equally stiff, so the stronger stretch further.
			add("vectran-"+direction, specimen.Tensile{Strength: row[0], Elongation: row[0] / 50, YarnBreaks: 1 + i%3, Seed: seed}.Specimen())
		}
	}
	for _, surface := range []string{"smooth-dry", "smooth-wet", "rough-dry", "rough-wet"} {
		rows, err := published("friction-concrete.csv", surface)
		if err != nil {
			return nil, err
		}
		for i, row := range rows {
			add(surface, specimen.Friction{Kinetic: row[0], Static: row[0] * (1.1 + 0.02*float64(i)), Seed: seed}.Specimen())
		}
	}
	for _, b := range []specimen.Beam{
		{Collapse: 19.4, Wrinkle: 10, WrinkleDeflection: 25, Drift: -0.01},
		{Collapse: 19.1, Wrinkle: 9.7, WrinkleDeflection: 25.5, Drift: -0.02},
		{Collapse: 19.7, Wrinkle: 10.2, WrinkleDeflection: 24.6, Drift: 0.01},
	} {
		b.Seed = seed
		add("beam-10kpa", b.Specimen())
	}

	rows, err := published("vectran-creep.csv", "load (N/mm)", "time (min)")
	if err != nil {
		return nil, err
	}
	// The first two specimens at each of the three highest loads; at lower ones they last for hours.
	taken := map[float64]int{}
	for _, row := range rows {
		if taken[row[0]]++; row[0] > 330 && taken[row[0]] <= 2 {
			add("vectran-creep", specimen.Creep{Load: row[0], Life: 60 * row[1], Seed: seed}.Specimen())
		}
	}
	return all, nil
}

// published returns the named columns of each row of an embedded table.
func published(file string, columns ...string) ([][]float64, error) {
	f, err := reference.Open("reference/" + file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	table, err := csv.NewReader(f).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	rows := make([][]float64, len(table)-1)
	for _, column := range columns {
		at := slices.Index(table[0], column)
		if at < 0 {
			return nil, fmt.Errorf("%s has no column %q", file, column)
		}
		for i, row := range table[1:] {
			v, err := strconv.ParseFloat(row[at], 64)
			if err != nil {
				return nil, fmt.Errorf("%s:%d: %w", file, i+2, err)
			}
			rows[i] = append(rows[i], v)
		}
	}
	return rows, nil
}
