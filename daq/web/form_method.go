package web

import (
	"context"
	"maps"
	"slices"
	"strings"

	"rigd/analysis/method"
	"rigd/daq/display"
	"rigd/daq/record"
)

// A methodForm is the part of a form that picks a method and takes named fields.
type methodForm struct {
	Methods []offeredMethod
	// Usual is the method that holds unless another is picked.
	Usual  string
	Fields []namedField
}

// An offeredMethod is a method with what it puts into a form.
type offeredMethod struct {
	method.Method
	// Values go by the name of an input, in the unit that the form shows.
	Values map[string]string
	// About says what the technician must see to.
	About string
}

// A namedField is an input for one of a run's fields. Earlier are the texts that other runs have.
type namedField struct {
	Name, Value string
	Earlier     []string
}

// methodForm offers the methods of a kind of test, or of all if that is "". own are the fields that the form starts with.
func (s *server) methodForm(ctx context.Context, test, usual string, own map[string]string) methodForm {
	// These are only offers, so a failure leaves the form without them.
	methods, _ := s.service.Methods(test)
	used, _ := s.service.UsedFields(ctx)
	f := methodForm{Usual: usual}
	for _, m := range methods {
		f.Methods = append(f.Methods, offer(s.style(), m))
	}
	names := slices.Concat(slices.Collect(maps.Keys(used)), slices.Collect(maps.Keys(own)))
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		f.Fields = append(f.Fields, namedField{name, own[name], used[name]})
	}
	return f
}

func offer(style display.Style, m method.Method) offeredMethod {
	o := offeredMethod{Method: m, Values: map[string]string{}}
	kindSettings := settingsOf(m.Test)
	for _, f := range slices.Concat(fields(kindSettings, m.Specimen, nil), fields(kindSettings, m.Rules, nil)) {
		if f.given != nil {
			o.Values["set."+f.Name] = f.In(style).Value
		}
	}
	for name, word := range m.Choices {
		o.Values["choices."+name] = word
	}
	var parts []string
	for _, fact := range style.Method(&m) {
		if slices.Contains([]string{"Speed", "Specimens", "Limits"}, fact[0]) {
			parts = append(parts, fact[0]+": "+fact[1]+".")
		}
	}
	o.About = strings.TrimSpace(strings.Join(parts, " ") + " " + m.Note)
	return o
}

// openChoices returns the fields of a run's method that have choices and are still empty, such as a failure mode.
func openChoices(run record.Run) map[string][]string {
	open := map[string][]string{}
	if run.MethodUsed != nil && run.State == record.Ended {
		for name, field := range run.MethodUsed.Fields {
			if len(field.Choices) > 0 && run.Fields[name] == "" {
				open[name] = field.Choices
			}
		}
	}
	return open
}

// fieldsToAmend returns a run's fields, with an empty one for each other that its method names.
func fieldsToAmend(run *record.Run) map[string]string {
	all := map[string]string{}
	if run.MethodUsed != nil {
		for name := range run.MethodUsed.Fields {
			all[name] = ""
		}
	}
	maps.Copy(all, run.Fields)
	return all
}
