package study

// An Input describes a variable of a design, for a form.
type Input struct {
	Name, Help string
	// Unit is the one in which the design takes it.
	Unit     string
	Required bool
	// Default stands in for a missing value, unless it is zero.
	Default float64
	// The ways in which it may be given. A Sampled one stands under [loads].
	Fixed, Random, Bounded, Sampled bool
	// Several allows more than one series, Lasting a duration, and Factored a coverage.
	Several, Lasting, Factored bool
}

// Inputs returns the variables of a kind of study. One of formulas has none.
func Inputs(kind string) (all []Input) {
	for _, in := range kinds[kind].inputs {
		all = append(all, Input{
			Name: in.name, Help: inputHelp[kind][in.name], Unit: in.unit, Required: in.example != "", Default: in.preset,
			Fixed: in.allows(fixed), Random: in.allows(random), Bounded: in.allows(bounded), Sampled: in.allows(sampled),
			Several: in.several, Lasting: in.lasting, Factored: in.tail != "",
		})
	}
	return all
}

var inputHelp = map[string]map[string]string{
	"plug": {
		"conduit_radius": "of a round conduit", "conduit_area": "of any other shape", "conduit_perimeter": "of any other shape",
		"plug_radius": "of the end caps", "importance": "factor on the required pressure", "contact_length": "if empty, the required one",
		"external_pressure": "that the plug holds back", "inflation_pressure": "with no mean, the required one",
		"strength": "of the fabric", "friction": "between the fabric and the conduit",
	},
	"beam": {
		"radius": "of the tube", "length": "from the root to the load", "pressure": "inside the tube", "load": "that the beam must hold",
		"wrinkle_load": "as measured", "collapse_load": "as measured", "target_eta": "for the required pressure",
		"stiffness": "before wrinkling; if empty, that of the tested beams", "gauge_position": "from the root; if empty, at the load",
	},
	"pipe": {
		"diameter": "outside", "thickness": "of the wall", "modulus": "of the wall", "soil_modulus": "mean modulus of soil reaction",
		"depth": "of cover over the crown", "trench_width": "at the crown", "unit_weight": "of the backfill", "vacuum": "inside, below the air's pressure",
		"wall_friction": "Rankine's ratio times the trench's friction", "bedding": "constant of the Iowa formula", "lag_factor": "of the deflection",
		"buoyancy": "factor; 1 above the water table", "safety_factor": "on buckling", "deflection_limit": "of the diameter",
		"cov": "of the soil's modulus, as a fraction", "load_cov": "if empty, the same", "correlation": "of the load and the soil's modulus",
	},
	"cladding": {
		"width": "of the section", "depth": "of the section", "second_moment": "of area, for that width", "span": "between the posts",
		"yield_strength": "of the steel", "modulus": "of the steel", "period": "of the sheet's vibration", "span_ratio": "effective span over span",
		"strength_factor": "θ1 of the model", "ductility_factor": "θ2", "stiffness_factor": "θ3", "stress_factor": "θ4", "flattening_factor": "θ5",
		"ductility_limit": "the ratio at which a sheet is lost", "overpressure": "peak of each blast", "duration": "of each blast",
	},
}
