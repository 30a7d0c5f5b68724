package study

import (
	"rigd/analysis/interval"
	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq/series"
)

// A Result is all that a study found. Sections lay the same out for people.
type Result struct {
	Kind   string `json:"kind"`
	Title  string `json:"title"`
	Method string `json:"method"` // as asked for
	Seed   uint64 `json:"seed"`
	// Target and Judgement are nil unless the study gives a target.
	Target *config.Target `json:"target,omitempty"`
	*Judgement
	Assessment
	Variables map[string]Variable `json:"variables"`
	Sweeps    []Sweep             `json:"sweeps,omitempty"`
	Solution  *Solution           `json:"solution,omitempty"`
	Sections  []Section           `json:"sections"`
}

// An Assessment is the reliability of a structure at one setting of its inputs.
type Assessment struct {
	LimitStates map[string]*LimitState `json:"limit_states"`
	System      System                 `json:"system"`
	// Design holds the figures of a design kind, such as "required_length".
	Design    map[string]units.Quantity `json:"design,omitempty"`
	Bootstrap *Bootstrap                `json:"bootstrap,omitempty"`
	// IndexLoad says in words what the interval indices hold for: "a load of 7 to 8 N".
	IndexLoad string   `json:"index_load,omitempty"`
	Families  []Family `json:"families,omitempty"`
	Warnings  []string `json:"warnings"`
}

// An Estimate is a failure probability. A figure that does not exist is nil: PF
// for intervals alone, Beta where every sample failed, and CoV where nothing was
// sampled or nothing failed.
type Estimate struct {
	PF     *float64 `json:"pf"`
	Beta   *float64 `json:"beta"`
	Method string   `json:"method"`
	CoV    *float64 `json:"cov"` // the standard error over PF
	// UpperBound says that the true probability is below PF.
	UpperBound bool  `json:"upper_bound,omitempty"`
	Samples    int64 `json:"samples,omitempty"`
}

// A Prediction is the failure probability that allows for how few specimens the
// variables were fitted to. Where nothing is fitted, it is the one as fitted.
type Prediction struct {
	PredictivePF   *float64    `json:"predictive_pf"`
	PredictiveBeta *float64    `json:"predictive_beta"`
	Predictive     *Predictive `json:"predictive,omitempty"`
}

// Predictive holds the method and the error of a Prediction. The rest is set only for a system.
type Predictive struct {
	Estimate
	Lower *float64 `json:"lower,omitempty"`
	Upper *float64 `json:"upper,omitempty"`
	// Governing names, for each variable with several sets of data, the one with the highest probability.
	Governing map[string]string `json:"governing,omitempty"`
}

// An Index is the verdict on limit states whose variables are all intervals.
type Index struct {
	Eta      *interval.Eta `json:"eta,omitempty"`
	Reliable *bool         `json:"reliable,omitempty"`
	// ToleranceEta is the index with tolerance limits in place of each range of specimens.
	ToleranceEta *interval.Eta `json:"tolerance_eta,omitempty"`
}

// A LimitState is the result for one way to fail.
type LimitState struct {
	Prediction
	Estimate
	Index
	// Formula is the margin as the study file has it. A design's own limit states have none.
	Formula string `json:"formula,omitempty"`
	// Unit is that of the margin, and Margin its bounds over intervals.
	Unit   string             `json:"unit"`
	Margin *interval.Interval `json:"margin,omitempty"`
	// MarginMean and MarginSD come from point estimates.
	MarginMean *float64 `json:"margin_mean,omitempty"`
	MarginSD   *float64 `json:"margin_sd,omitempty"`
	// BestCase is set where intervals mix with random variables. PF is then the worst case.
	BestCase     *Estimate     `json:"best_case,omitempty"`
	Checks       []Estimate    `json:"checks,omitempty"`
	DesignPoints []DesignPoint `json:"design_points,omitempty"`
	SmallSample  *SmallSample  `json:"small_sample,omitempty"`
}

// A DesignPoint is a most likely way to fail.
type DesignPoint struct {
	Beta      float64                `json:"beta"`
	Variables map[string]DesignValue `json:"variables"`
}

// A DesignValue is one variable at a design point.
type DesignValue struct {
	units.Quantity
	Importance float64 `json:"importance"`
	// PartialFactor is the value over the mean; nil for a mean of zero.
	PartialFactor *float64 `json:"partial_factor"`
}

// A SmallSample is the confidence interval of a failure probability, given how
// few specimens its variables were fitted to.
type SmallSample struct {
	Confidence float64 `json:"confidence"`
	Lower      float64 `json:"lower"`
	Upper      float64 `json:"upper"`
	Mean       float64 `json:"mean"` // the predictive probability
}

// A System is the result for all the limit states in series.
type System struct {
	Prediction
	Estimate
	Index
	// Lower and Upper are the simple bounds: the largest probability, and the sum.
	Lower       *float64     `json:"lower"`
	Upper       *float64     `json:"upper"`
	Ditlevsen   *[2]float64  `json:"ditlevsen,omitempty"`
	SmallSample *SmallSample `json:"small_sample,omitempty"`
}

// A Bootstrap is the conservative failure probability from a small sample of loads.
type Bootstrap struct {
	Limit         float64 `json:"limit"`
	StandardError float64 `json:"standard_error"`
	UpperBound    bool    `json:"upper_bound,omitempty"`
	Confidence    float64 `json:"confidence"`
	Percentile    float64 `json:"percentile"`
	Loads         int     `json:"loads"`
	Draws         int     `json:"draws"`
	Samples       int     `json:"samples"`
}

// A Variable is an input as the study used it.
type Variable struct {
	// Dist is a family of distribution, "interval", "fixed", or "sample" for a load.
	Dist       string             `json:"dist"`
	Unit       string             `json:"unit"`
	Mean       float64            `json:"mean"`
	SD         float64            `json:"sd"`
	Parameters map[string]float64 `json:"parameters,omitempty"`
	Epistemic  bool               `json:"epistemic,omitempty"`
	// Duration, in seconds, is the time under load after which a long-term strength holds.
	Duration float64 `json:"duration,omitempty"`
	Data     []Data  `json:"data,omitempty"`
}

// Data are a set of measured values behind a variable. Those of a stored series name their runs.
type Data struct {
	Name string `json:"name"`
	N    int    `json:"n"`
	// Mean and Basis are in the variable's unit. Only a plug's data have a basis value.
	Mean        float64  `json:"mean"`
	Basis       *float64 `json:"basis,omitempty"`
	BasisMethod string   `json:"basis_method,omitempty"`
	// Governs marks the set that the variable was fitted to.
	Governs bool `json:"governs"`
	*series.Origin
}

// A Sweep is a study repeated over the values of an input.
type Sweep struct {
	Input   string  `json:"input"`
	ForEach string  `json:"for_each,omitempty"`
	Points  []Point `json:"points"`
}

// A Point is one step of a sweep.
type Point struct {
	Value   units.Quantity  `json:"value"`
	ForEach *units.Quantity `json:"for_each,omitempty"`
	Assessment
}

// A Solution is the value of an input that meets a target, and the assessment there.
type Solution struct {
	Input string         `json:"input"`
	Value units.Quantity `json:"value"`
	// Target is "pf", "beta" or "eta". LimitState is "" where the system must meet it.
	Target      string  `json:"target"`
	TargetValue float64 `json:"target_value"`
	LimitState  string  `json:"limit_state,omitempty"`
	// FittedValue meets the target by the probability as fitted, where Value meets it by the predictive one.
	FittedValue *units.Quantity `json:"fitted_value,omitempty"`
	Assessment
}

// A Section is a titled part of a result, to be shown in this order: its tables,
// its notes, its charts. All text in it is plain, and may hold users' own words.
type Section struct {
	Title  string   `json:"title"`
	Tables []Table  `json:"tables,omitempty"`
	Notes  []string `json:"notes,omitempty"`
	Charts []Chart  `json:"charts,omitempty"`
}

// A Table has rows as long as its header.
type Table struct {
	Header []string   `json:"header"`
	Rows   [][]string `json:"rows"`
}

// A Chart holds at least one line. Every number in it is finite, and above zero on a log axis.
type Chart struct {
	Title string `json:"title"`
	X     Axis   `json:"x"`
	Y     Axis   `json:"y"`
	Lines []Line `json:"lines"`
	// Marks are values of x to be shown as upright lines, such as where failure starts.
	Marks []Mark `json:"marks,omitempty"`
}

// An Axis has a label that ends in its unit, if any: "margin (kPa)".
type Axis struct {
	Label string `json:"label"`
	Log   bool   `json:"log,omitempty"`
}

// A Line joins its points. With Bars it is a histogram, and X holds the middles of bins of one width.
type Line struct {
	Name string    `json:"name"`
	X    []float64 `json:"x"`
	Y    []float64 `json:"y"`
	Bars bool      `json:"bars,omitempty"`
}

// A Mark is a named value on a chart's x axis.
type Mark struct {
	Name string  `json:"name"`
	X    float64 `json:"x"`
}
