package main

import (
	"testing"

	"rigd/analysis/basis"
	"rigd/config"
	"rigd/daq/procedure"
)

// addMethodTables adds the methods of testing, of basis values and of studies.
func addMethodTables(t *testing.T, tables map[string]string) {
	builtIn := [][]string{{"Kind", "Built-in methods"}}
	for _, kind := range procedure.Kinds() {
		var names []string
		for _, m := range config.DefaultLab().AllMethods() {
			if m.Test == kind.Name {
				names = append(names, m.Name)
			}
		}
		if len(names) > 0 {
			builtIn = append(builtIn, []string{codeList(kind.Name), codeList(names...)})
		}
	}
	tables["test methods"] = markdownTable(builtIn...)

	tables["basis methods"] = describedTable(t, "basis methods", basis.Methods(), [][]string{
		{"Method", "Use it for", "Formula"},
		{"auto", "data with no agreed distribution", "[the CMH-17 flow](#the-auto-method)"},
		{"normal", "symmetric scatter", "mean − k·s, with k from the noncentral t distribution"},
		{"lognormal", "friction, and other positive values with a long upper tail", "the same on logarithms"},
		{"weibull", "the strength of fibres and fabrics", "Lawless's conditional method on the maximum-likelihood fit; its confidence is exact at any n"},
		{"weibull-handbook", "matching CMH-17's tables", "scale·(−ln f)^(1/shape)·exp(−V/(shape·√n)) for coverage f, with V computed for an evenly spread sample"},
		{"weibull-tabulated", "reproducing Barbero and Gutierrez", "the same with their printed V: lower C-basis only, for n = 2 to 10, 15, 20, 50 and 75"},
		{"nonparametric", "a large sample that no distribution fits", "the value of a rank; needs 29 (B), 59 (C) or 299 (A) values"},
		{"hanson-koopmans", "a smaller such sample", "x_j·(x_1/x_j)^z, from the lowest value and the best jth; assumes a log-concave CDF"},
		{"woodward-frawley", "the same, for the A-basis", "the same with j = n"},
		{"anova", "batches that differ", "Vangel's limit for one-way random effects"},
		{"en1990 en1990-lognormal", "EN 1990, Annex D", "the predictive quantile, mean − t·s·√(1 + 1/n), which is no 95% confidence limit; `design_value` is the same at 0.999"},
		{"pooled-sd", "several conditions with one standard deviation", "each condition's mean − k·s, with s from all"},
		{"pooled-cv", "several conditions with one CV", "each condition's mean·(1 − k·CV), with the CV from all"},
	}...)

	tables["study methods"] = describedTable(t, "study methods", config.StudyMethods(), [][]string{
		{"`--method`", "Does", "`--samples` (default)"},
		{"auto", "chooses and cross-checks", "a cap on each kind of sampling"},
		{"form", "finds design points from many starts, and gives Φ(−β) of the nearest", ""},
		{"sorm", "corrects FORM for curvature (Hohenbichler and Rackwitz)", ""},
		{"mc", "plain Monte Carlo", "all samples (1,000,000)"},
		{"importance", "samples about every design point, after fitting centres and spreads to the failures", "samples after that fit (200,000)"},
		{"subset", "subset simulation, in 20 or more independent runs whose scatter gives the error", "samples in a level, over all runs (100,000; at least 4,000)"},
		{"pem", "Rosenblueth's point estimates with correlation; β is the margin's mean over its sd", ""},
	}...)
}
