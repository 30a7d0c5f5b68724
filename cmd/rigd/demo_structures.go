package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"rigd/config"
	"rigd/daq/structure"
	"rigd/daq/study"
	"rigd/simulator"
)

// demoStructures are the examples that the demo keeps, each with its target.
var demoStructures = []struct{ name, example, target string }{
	{"plug", "plug-demo", "pf = 1e-3"},
	{"beam", "beam-demo", "eta = 1.5"},
}

// liveSeries are those that set the structures' answers, so the rigs go on with them.
var liveSeries = []string{"vectran-warp", "smooth-wet", "beam-10kpa"}

// addStructures keeps the plug and the beam, on this demo's series, and returns their answers.
func (b *bench) addStructures(ctx context.Context) (all []structure.Status, err error) {
	var renames []string
	for _, s := range b.campaign {
		renames = append(renames, `"`+strings.TrimSuffix(s.Name, b.suffix)+`"`, `"`+s.Name+`"`)
	}
	keeper := b.daemon.Structures()
	existing, err := keeper.List(ctx, true, 0)
	if err != nil {
		return nil, err
	}
	for _, s := range demoStructures {
		example, err := config.Example(s.example)
		if err != nil {
			return nil, err
		}
		name, text := s.name+b.suffix, fmt.Sprintf("target = { %s }\n%s", s.target, strings.NewReplacer(renames...).Replace(string(example)))
		// A lab's own structure of that name must not get a simulated revision.
		for n := 2; slices.ContainsFunc(existing, func(taken structure.Status) bool { return taken.Name == name }); n++ {
			name = fmt.Sprintf("%s%s-%d", s.name, b.suffix, n)
		}
		draft, err := structure.NewDraft(name, s.example, []byte(text), study.Options{})
		if err == nil {
			err = keeper.Add(ctx, draft, "the demo")
		}
		if err != nil {
			return nil, err
		}
		status, err := keeper.Status(ctx, name, time.Minute)
		if err != nil {
			return nil, err
		}
		all = append(all, status)
	}
	return all, nil
}

// seriesToContinue returns the series that a rig tests after the campaign.
func (b *bench) seriesToContinue(kind string) simulator.Series {
	var found simulator.Series
	for _, s := range b.campaign {
		if s.Kind == kind && slices.Contains(liveSeries, strings.TrimSuffix(s.Name, b.suffix)) {
			return s
		} else if s.Kind == kind && found.Name == "" {
			found = s
		}
	}
	found.Name = "live-" + kind + b.suffix
	return found
}
