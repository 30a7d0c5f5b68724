package web

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"rigd/daq/record"
)

// labels are the names that do not read well with their underscores taken out.
var labels = map[string]string{
	"mu_kinetic": "Kinetic friction", "mu_static": "Static friction", "critical_load": "Wrinkle load in theory",
	"pressure_min": "Lowest pressure", "pressure_max": "Highest pressure", "pre_trigger": "Pre-trigger",
	"anova": "ANOVA", "pooled-sd": "Pooled SD", "pooled-cv": "Pooled CV",
	"hanson-koopmans": "Hanson-Koopmans", "woodward-frawley": "Woodward-Frawley",
	"weibull-handbook": "Weibull, handbook", "weibull-tabulated": "Weibull, tabulated",
}

// label turns a name such as "gauge_length" into a heading.
func label(name string) string {
	return cmp.Or(labels[name], capital(strings.ReplaceAll(name, "_", " ")))
}

func capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

var endWords = map[record.End]string{
	record.Break:        "the specimen broke",
	record.Unloaded:     "the load was taken off",
	record.Travel:       "the carriage went its full travel",
	record.Standstill:   "the carriage came to rest",
	record.Collapse:     "the beam folded",
	record.PressureLoss: "the beam lost pressure",
	record.Rupture:      "the specimen gave way under its load",
	record.Runout:       "the specimen outlasted the test",
	record.Timeout:      "the test took too long",
	record.Operator:     "someone pressed Stop",
	record.Faulted:      "an instrument failed",
	record.Interrupted:  "rigd stopped during the test",
	record.EndOfFile:    "the readings ran out",
}

var flagWords = map[string]string{
	"bump":                "the load came and went like a bump from handling",
	"calibration_overdue": "a channel's calibration was past its date",
	"dropped":             "rigd had no room for some readings",
	"gap":                 "an instrument was silent for a while",
	"invalid":             "an instrument marked some readings as bad",
	"load_drift":          "the held load wandered",
	"low_load":            "the load was too small for a real test on this load cell",
	"no_load":             "no test shows in the force",
	"no_sliding":          "there was no steady slide",
	"not_held":            "the load was never held steady",
	"off_range":           "the deflection left the gauge's range",
	"over_capacity":       "the force went past the load cell's capacity",
	"overload":            "an instrument was out of range",
	"preload":             "there was force before the test began; was the rig tared?",
	"pressure_drift":      "the pressure changed during the test",
	"restart":             "an instrument restarted, and may have a new zero",
	"saturated":           "the force reached the load cell's limit",
	"several_loadings":    "the specimen was loaded more than once",
	"spikes":              "lone wild readings were passed over",
	"spoiled":             "a fault came where it could change the result",
	"stick_slip":          "the specimen stuck and slipped by turns",
	"unconfirmed":         "the readings stop just after the failure",
	"unsteady":            "the force did not settle during the slide",
	"zero_shift":          "the load cell's zero had moved",
}

// quickReasons are the exclusions that take one tap.
func quickReasons(test string) []string {
	switch test {
	case "friction":
		return []string{"slipped", "torn"}
	case "beam":
		return []string{"slipped", "leak"}
	}
	return []string{"jaw break", "slipped"}
}
