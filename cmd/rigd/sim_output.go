package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

// simLabMark opens each lab file that sim writes. It overwrites no other.
const simLabMark = "# Written by \"rigd sim\", which overwrites this file while this line is in it.\n"

// announce writes the lab file, and then tells of the ports.
func (s *simulation) announce() error {
	text, err := s.labText()
	if err != nil {
		return err
	}
	if s.labPath != "" {
		if err := writeSimLab(s.labPath, simLabMark+text); err != nil {
			return err
		}
	}
	return s.printLine(struct {
		Rig   string           `json:"rig"`
		Test  string           `json:"test"`
		Ports []simulator.Port `json:"ports"`
		Lab   string           `json:"lab"`
	}{s.name, s.kind, s.rig.Ports(), text}, func(w io.Writer) {
		rows := [][]string{{"PORT", "DRIVER", "RATE", "CHANNELS"}}
		for _, p := range s.rig.Ports() {
			rows = append(rows, []string{p.Port, p.Driver, units.Format(p.Rate, 6) + "/s", strings.Join(p.Channels, ", ")})
		}
		printTable(w, rows)
		if s.labPath == "" {
			fmt.Fprintf(w, "\nThis lab file reads the simulated rig (--lab FILE writes it):\n\n%s\n", text)
			return
		}
		path := s.labPath
		if strings.Contains(path, " ") {
			path = `"` + path + `"`
		}
		fmt.Fprintf(w, "\nTo record the simulated rig:\n  rigd -c %[1]s serve\n  rigd -c %[1]s arm %s --series trial --repeat\n\n", path, s.name)
	})
}

func (s *simulation) labText() (string, error) {
	// Simulated runs get a folder of their own, unless --data names one. A replay's --data is where its run comes from.
	data := "rigd-sim-data"
	if s.dataDir != "" && s.replay == "" {
		var err error
		if data, err = filepath.Abs(s.dataDir); err != nil {
			return "", err
		}
	}
	text := fmt.Sprintf("data = %q\n", data)
	if s.listen != "" {
		if err := config.DefaultLab().SetListen(s.listen); err != nil {
			return "", usagef("--listen: %v", err)
		}
		text += fmt.Sprintf("listen = %q\n", s.listen)
	}
	text += "\n" + s.rig.Lab(s.name)
	if lab, err := config.ParseLab(cmp.Or(s.labPath, "lab file"), []byte(text)); err != nil || lab.Rigs[0].Name != s.name {
		if s.name != s.kind {
			return "", usagef("--rig: %q cannot name a rig; use a short name of letters, digits, - and _", s.name)
		}
		return "", fmt.Errorf("no lab file can read this rig: %w", err)
	}
	return text, nil
}

// writeSimLab makes the file appear whole, since a script may be waiting for it.
func writeSimLab(path, text string) error {
	switch old, err := os.Open(path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return fmt.Errorf("--lab: %w", err)
	default:
		head, _ := io.ReadAll(io.LimitReader(old, int64(len(simLabMark)))) // what cannot be read is not ours
		if err := old.Close(); err != nil || !bytes.Equal(head, []byte(simLabMark)) {
			return fmt.Errorf("%s exists, and \"rigd sim\" did not write it; give --lab another name", path)
		}
	}
	draft := fmt.Sprintf("%s.%d.new", path, os.Getpid())
	if err := os.WriteFile(draft, []byte(text), 0o644); err != nil {
		return fmt.Errorf("cannot write the lab file %s: %w", path, errors.Unwrap(err))
	}
	if err := os.Rename(draft, path); err != nil {
		return errors.Join(err, os.Remove(draft))
	}
	return nil
}

// report tells of a specimen that has been sent.
func (s *simulation) report(n int, truth *specimen.Truth) error {
	return s.printLine(struct {
		Specimen int    `json:"specimen"`
		Replay   string `json:"replay,omitempty"`
		*specimen.Truth
	}{n, s.replay, truth}, func(w io.Writer) {
		if truth == nil {
			fmt.Fprintf(w, "Specimen %d: replayed %s\n", n, s.replay)
			return
		}
		parts := []string{truth.End}
		if truth.StickSlip {
			parts = append(parts, "stick-slip")
		}
		for _, name := range slices.Sorted(maps.Keys(truth.Results)) {
			parts = append(parts, name+" "+truth.Results[name].String())
		}
		fmt.Fprintf(w, "Specimen %d: %s\n", n, strings.Join(parts, ", "))
		for _, l := range truth.Loadings {
			fmt.Fprintf(w, "  %.1f to %.1f s: %s\n", l.From, l.To, strings.Join(append([]string{string(l.Verdict)}, l.Traits...), ", "))
		}
	})
}

// printLine is print with each JSON result on one line, so that a script can act on it as it comes.
func (s *simulation) printLine(result any, text func(w io.Writer)) error {
	if !s.json {
		return s.print(result, text)
	}
	enc := json.NewEncoder(s.stdout)
	enc.SetEscapeHTML(false)
	return enc.Encode(result)
}
