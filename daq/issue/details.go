package issue

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Details are what ISO/IEC 17025, clause 7.8, asks of a report, and the runs do not hold.
type Details struct {
	Customer      string `json:"customer,omitempty"`
	Contact       string `json:"contact,omitempty"`
	Item          string `json:"item,omitempty"`
	ItemCondition string `json:"item_condition,omitempty"`
	Received      string `json:"received,omitempty"`
	Sampling      string `json:"sampling,omitempty"`
	Place         string `json:"place,omitempty"`
	Environment   string `json:"environment,omitempty"`
	Tolerances    string `json:"tolerances,omitempty"`
	CustomerData  string `json:"customer_data,omitempty"`
	External      string `json:"external,omitempty"`
	Opinion       string `json:"opinion,omitempty"`
}

// A Detail is one of the Details, for a flag or a form.
type Detail struct {
	// Name is its key in JSON.
	Name, Label, Help string
	Text              *string
}

// Value returns the detail's text.
func (d Detail) Value() string { return *d.Text }

// List returns the details, in the order of a form.
func (d *Details) List() []Detail {
	return []Detail{
		{"customer", "Customer", "the customer's name", &d.Customer},
		{"contact", "Customer's contact", "the customer's address or other contact", &d.Contact},
		{"item", "Item", "what was tested, and its identification", &d.Item},
		{"item_condition", "Item's condition", "the item's condition when it came", &d.ItemCondition},
		{"received", "Received on", "the date on which the item came", &d.Received},
		{"sampling", "Sampling", "the date and plan, if the lab took the sample", &d.Sampling},
		{"place", "Place of test", "where the tests were made, if not at the lab's address", &d.Place},
		{"environment", "Environment", "temperature and humidity in the tests", &d.Environment},
		{"tolerances", "Tolerances", "limits of error of the specimen's sizes, as in width=0.5 mm; thickness=2 %", &d.Tolerances},
		{"customer_data", "Data from the customer", "which of the data the customer gave", &d.CustomerData},
		{"external", "External results", "which results came from another lab", &d.External},
		{"opinion", "Opinion", "an opinion or interpretation", &d.Opinion},
	}
}

// Set replaces the details that are named. An empty text removes one.
func (d *Details) Set(given map[string]string) {
	for _, detail := range d.List() {
		if text, ok := given[detail.Name]; ok {
			*detail.Text = strings.TrimSpace(text)
		}
	}
}

// Names lists the keys that Set takes.
func Names() (names []string) {
	for _, detail := range new(Details).List() {
		names = append(names, detail.Name)
	}
	return names
}

// CheckText says what keeps a text out of a report.
func CheckText(text string) error {
	const longest = 2000
	isControl := func(r rune) bool { return unicode.IsControl(r) && !slices.Contains([]rune("\t\r\n"), r) }
	if !utf8.ValidString(text) || utf8.RuneCountInString(text) > longest || strings.ContainsFunc(text, isControl) {
		return fmt.Errorf("it must be UTF-8 text of at most %d characters", longest)
	}
	return nil
}
