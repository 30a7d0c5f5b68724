package service

import (
	"context"
	"slices"

	"rigd/analysis/method"
	"rigd/config"
	"rigd/daq/files"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/review"
)

func (s *Service) lab() (*config.Lab, error) {
	if s.Lab == nil {
		return config.DefaultLab(), nil
	}
	return s.Lab()
}

// Methods returns the lab's own methods and the built-in ones: those for a kind of test, or all if that is "".
func (s *Service) Methods(test string) ([]method.Method, error) {
	if _, err := procedure.Lookup(test); err != nil && test != "" {
		return nil, &OptionError{"test", err}
	}
	lab, err := s.lab()
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(lab.AllMethods(), func(m method.Method) bool { return test != "" && review.CheckMethod(&m, test) != nil }), nil
}

// Method returns the method of that name.
func (s *Service) Method(name string) (*method.Method, error) {
	all, err := s.Methods("")
	if err != nil {
		return nil, err
	}
	m, err := method.Find(all, name)
	return m, as(ErrNotFound, err)
}

// chosenMethod returns the method that an option names. It is nil for none.
func (s *Service) chosenMethod(name string) (*method.Method, error) {
	lab, err := s.lab()
	if err != nil {
		return nil, err
	}
	m, err := lab.Method(name)
	if err != nil {
		return nil, &OptionError{"method", err}
	}
	return m, nil
}

// UseMethod gives an import the method of that name and fields such as "direction=warp".
// The method names the kind of test, if the options do not.
func (s *Service) UseMethod(o *files.Options, name string, fields []string) (err error) {
	if o.Fields, err = ParseFields(fields); err != nil {
		return err
	}
	if o.Method, err = s.chosenMethod(name); o.Method != nil && o.Test == "" {
		if tests, _ := review.TestsOf(o.Method); len(tests) == 1 {
			o.Test = tests[0]
		}
	}
	return err
}

// ParseFields reads the texts of the option "field".
func ParseFields(pairs []string) (map[string]string, error) {
	fields, err := record.ParseFields(pairs)
	if err != nil {
		return nil, &OptionError{"field", err}
	}
	return fields, nil
}

// UsedFields returns, by name, the texts that the newest runs of this bench have, the latest first.
func (s *Service) UsedFields(ctx context.Context) (map[string][]string, error) {
	const newest, mostTexts = 200, 20
	own, err := s.Store(false)
	if err != nil {
		return nil, err
	}
	runs, err := own.Runs(ctx, record.Query{Newest: true, Limit: newest})
	used := map[string][]string{}
	for _, run := range slices.Backward(runs) {
		for name, text := range run.Fields {
			if len(used[name]) < mostTexts && !slices.Contains(used[name], text) {
				used[name] = append(used[name], text)
			}
		}
	}
	return used, err
}

// withMethod looks up the method that an amendment names.
func (s *Service) withMethod(a review.Amendment) (_ review.Amendment, err error) {
	if a.Method != nil {
		a.Definition, err = s.chosenMethod(*a.Method)
	}
	return a, err
}
