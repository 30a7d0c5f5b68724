package setup

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/diff"

	"rigd/config"
	"rigd/daq"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

// A Change is one of Add, Replace, RemoveRig and RemoveInstrument. An instrument
// comes with the first rig that reads it, and goes with the last.
type Change struct {
	Add              *Rig   `json:"add,omitempty"`
	Replace          *Rig   `json:"replace,omitempty"`
	RemoveRig        string `json:"remove_rig,omitempty"`
	RemoveInstrument string `json:"remove_instrument,omitempty"`
	// Version is that of the lab file for which the change is meant. Save needs it.
	Version string `json:"version,omitempty"`
	// Series, if given, has Save tare the rig and arm it.
	Series string `json:"series,omitempty"`
	By     string `json:"by,omitempty"`
}

// A Preview is what a change would do.
type Preview struct {
	// Diff is the change to the lab file, in the unified format. It is empty where there is none.
	Diff     string   `json:"diff"`
	Version  string   `json:"version"`
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings"`
}

// Saved is what a change has done.
type Saved struct {
	// Earlier is the copy of the lab file as it was.
	Earlier  string       `json:"earlier,omitempty"`
	Reloaded daq.Reloaded `json:"reloaded"`
	// Unfinished says which of calibrating, taring and arming failed, though the file is saved.
	Unfinished string `json:"unfinished,omitempty"`
}

func (c Change) rig() *Rig {
	if c.Add != nil {
		return c.Add
	}
	return c.Replace
}

// Preview checks a change, and saves nothing.
func (s *Setup) Preview(ctx context.Context, c Change) (Preview, error) {
	_, p, err := s.draft(ctx, c)
	return p, err
}

func (s *Setup) draft(ctx context.Context, c Change) (*config.Editor, Preview, error) {
	p := Preview{Notes: []string{}, Warnings: []string{}}
	e, before, err := s.edit()
	if err != nil {
		return nil, p, err
	}
	if p.Version = e.Version(); c.Version != "" && c.Version != p.Version {
		return nil, p, conflict("%w", config.ErrEditedMeanwhile)
	}
	if err := s.write(e, before, c); err != nil {
		return nil, p, err
	}
	after, err := e.Lab()
	if err == nil {
		for _, in := range before.Instruments {
			if isRead(before, in.Name) && !isRead(after, in.Name) {
				e.Remove("instruments", in.Name)
			}
		}
		after, err = e.Lab()
	}
	if err == nil {
		err = daq.Check(after)
	}
	file := s.station.Lab().File()
	if err != nil {
		return nil, p, withoutLines(file, err)
	}
	was, is := e.Texts()
	_, p.Diff, _ = strings.Cut(string(diff.Diff(file, []byte(was), file, []byte(is))), "\n")
	if r := c.rig(); r != nil {
		err = s.judge(ctx, *r, after, &p)
	}
	return e, p, err
}

func rigOf(lab *config.Lab, name string) (config.Rig, bool) {
	i := slices.IndexFunc(lab.Rigs, func(r config.Rig) bool { return r.Name == name })
	if i < 0 {
		return config.Rig{}, false
	}
	return lab.Rigs[i], true
}

func (s *Setup) write(e *config.Editor, lab *config.Lab, c Change) error {
	if len(slices.DeleteFunc([]bool{c.Add != nil, c.Replace != nil, c.RemoveRig != "", c.RemoveInstrument != ""}, func(given bool) bool { return !given })) != 1 {
		return invalid("give one of add, replace, remove_rig and remove_instrument")
	}
	r := c.rig()
	if r == nil {
		path := []string{"rigs", c.RemoveRig}
		if c.RemoveInstrument != "" {
			path = []string{"instruments", c.RemoveInstrument}
		}
		if e.Value(path...) == nil {
			return invalid("the lab file has no %s", config.KeyText(path...))
		}
		e.Remove(path...)
		return nil
	}
	kind, err := procedure.Lookup(r.Test)
	if err != nil {
		return invalid("%w", err)
	}
	for _, src := range s.sourcesOf(r) {
		v := src.view()
		if v.State != "reading" || e.Value("instruments", src.name) != nil {
			return conflict("%s is not being read under that name; connect it again", src.name)
		}
		e.Append(src.block(v.Settings), "instruments", src.name)
	}
	switch was, exists := rigOf(lab, r.Name); {
	case c.Add != nil && exists:
		return invalid("there is a rig %q already; choose another name", r.Name)
	case c.Add != nil:
		return r.add(e, kind)
	case !exists:
		return invalid("the lab file has no rig %q", r.Name)
	default:
		return r.change(e, kind, was)
	}
}

// sourcesOf returns the instruments that a rig reads, and that the lab does not have yet.
func (s *Setup) sourcesOf(r *Rig) []*source {
	return slices.DeleteFunc(s.all(), func(src *source) bool {
		return r == nil || src.inLab || !slices.ContainsFunc(r.Channels, func(c Channel) bool { return strings.HasPrefix(c.From, src.name+".") })
	})
}

func (s *Setup) judge(ctx context.Context, r Rig, lab *config.Lab, p *Preview) error {
	calibrations, err := s.station.Store().Calibrations(ctx)
	if err != nil {
		return err
	}
	written, _ := rigOf(lab, r.Name)
	for i, w := range written.Channels {
		c, _ := r.channel(w.Name)
		if now := s.station.Status().Rigs[r.Name].Channels[w.Name]; c.Unit == "" && c.Reference != nil {
			c.Reversed = now.Value(c.Reference.Zero.Raw+1) < now.Value(c.Reference.Zero.Raw) // a new calibration keeps the sign
		}
		if err := c.judge(r.Name, w, c.Name == procedure.KindOf(r.Test).Leads, calibrations, p); err != nil {
			return err
		}
		if w.Instrument != "" && slices.ContainsFunc(written.Channels[:i], func(o config.Channel) bool { return o.Instrument == w.Instrument && o.Field == w.Field }) {
			p.Warnings = append(p.Warnings, c.Name+" reads the same field as another channel")
		}
	}
	return nil
}

// Save writes a change that has been previewed, and has the station take it up.
func (s *Setup) Save(ctx context.Context, c Change) (saved Saved, err error) {
	s.changing.Lock()
	defer s.changing.Unlock()
	if c.Version == "" {
		return saved, invalid("give the version that the preview of this change had")
	}
	e, p, err := s.draft(ctx, c)
	if err != nil {
		return saved, err
	}
	r := c.rig()
	if r != nil {
		if err := s.checkReady(*r, c.Series); err != nil {
			return saved, err
		}
	}
	if p.Diff != "" {
		saved.Earlier, err = e.Save(time.Now())
	}
	switch {
	case errors.Is(err, config.ErrEditedMeanwhile):
		return saved, conflict("%w", err)
	case errors.Is(err, fs.ErrPermission):
		return saved, conflict("rigd may not write the lab file or its folder; make the change shown in an editor, and reload: %w", err)
	case err != nil:
		return saved, err
	}
	// From here on the file has changed, so the rest is done even if the page has gone.
	ctx = context.WithoutCancel(ctx)
	added := s.sourcesOf(r)
	for _, src := range s.all() {
		if slices.Contains(added, src) {
			s.release(src)
		} else {
			s.drop(src)
		}
	}
	saved.Reloaded, err = s.station.Reload(ctx)
	if err == nil && r != nil {
		err = s.finish(ctx, *r, c, saved.Reloaded)
	}
	if err != nil {
		saved.Unfinished = err.Error()
	}
	for _, src := range added {
		if src.simulation != nil {
			s.working.Go(func() { src.simulation.keepTesting(s.station, r.Name) })
		}
	}
	return saved, nil
}

// checkReady refuses, before anything is saved, what would keep a rig from being calibrated, tared and armed.
func (s *Setup) checkReady(r Rig, series string) error {
	if err := (&record.Labels{Series: series}).Check(); err != nil && series != "" {
		return invalid("%w", err)
	}
	if s.station.Status().Rigs[r.Name].State == daq.Recording && (series != "" || slices.ContainsFunc(r.Channels, Channel.isCalibrated)) {
		return conflict("%s is recording, so it cannot be calibrated or armed now; wait for the end of its run", r.Name)
	}
	for _, c := range r.Channels {
		isOn := false
		s.withField(c.From, func(f *field) {
			if v, fresh := f.value(); fresh && c.Reference != nil {
				isOn = (v-c.Reference.Zero.Raw)/(c.Reference.Loaded.Raw-c.Reference.Zero.Raw) > releaseShare
			}
		})
		if isOn && series != "" {
			return conflict("take the reference off %s first, since the rig is tared next", c.Name)
		}
	}
	return nil
}

func (s *Setup) finish(ctx context.Context, r Rig, c Change, done daq.Reloaded) error {
	if c.Add != nil && s.station.Status().Rigs[r.Name].State == daq.Armed { // as a removed rig of its name was
		if _, err := s.station.Stop(ctx, r.Name); err != nil {
			return err
		}
	}
	if c.Series == "" && !slices.ContainsFunc(r.Channels, Channel.isCalibrated) {
		return nil
	}
	if slices.ContainsFunc(done.Waiting, func(w daq.LabChange) bool { return w.What == "rig "+r.Name }) {
		return conflict("the change waits for the end of the run on %s; calibrate and arm the rig then", strings.Join(done.Recording, " and "))
	}
	for _, channel := range r.Channels {
		if channel.isCalibrated() {
			if _, err := s.station.Calibrate(ctx, r.Name, channel.Name, channel.calibration(c.By)); err != nil {
				return err
			}
		}
	}
	if c.Series == "" {
		return nil
	}
	s.awaitReadings(r.Name)
	if _, err := s.station.Tare(r.Name); err != nil {
		return err
	}
	return s.station.Arm(ctx, r.Name, daq.Arming{Labels: record.Labels{Series: c.Series, Operator: c.By}, Repeat: true})
}

// awaitReadings returns once every channel has been read for as long as a tare looks back, or when that takes too long.
func (s *Setup) awaitReadings(rig string) {
	// Opening its port restarts an Arduino, which then takes some seconds.
	const step, enough, atMost = 100 * time.Millisecond, 700 * time.Millisecond, 15 * time.Second
	for waited, read := time.Duration(0), time.Duration(0); waited < atMost && read < enough && s.ctx.Err() == nil; waited += step {
		time.Sleep(step)
		read += step
		for _, c := range s.station.Status().Rigs[rig].Channels {
			if c.Reading == nil && c.From != record.Manual {
				read = 0
			}
		}
	}
}
