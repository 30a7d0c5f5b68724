package web

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq"
	"rigd/daq/issue"
)

type object = map[string]any

// dig follows keys through nested JSON objects.
func dig(v any, keys ...string) object {
	for _, key := range keys {
		o, _ := v.(object)
		v = o[key]
	}
	o, _ := v.(object)
	return o
}

// conforms checks a value against the keywords that the description uses. It is
// stricter than JSON Schema in one way: a key that is not described is an error.
func conforms(doc, schema object, v any, at string) error {
	if ref, ok := schema["$ref"].(string); ok {
		schema = dig(doc, strings.Split(ref, "/")[1:]...)
	}
	if choices, ok := schema["anyOf"].([]any); ok {
		err := conforms(doc, dig(choices[0]), v, at)
		if err != nil && conforms(doc, dig(choices[1]), v, at) == nil {
			return nil
		}
		return err
	}
	kinds, several := schema["type"].([]any)
	if !several {
		kinds = []any{schema["type"]}
	}
	is := func(kind string) bool { return slices.Contains(kinds, any(kind)) }
	var fits bool
	switch v := v.(type) {
	case nil:
		fits = is("null")
	case bool:
		fits = is("boolean")
	case string:
		fits = is("string")
	case float64:
		fits = is("number") || is("integer") && v == math.Trunc(v)
	case []any:
		for i, item := range v {
			if err := conforms(doc, dig(schema, "items"), item, fmt.Sprint(at, "/", i)); err != nil {
				return err
			}
		}
		fits = is("array")
	case object:
		for key, item := range v {
			inner := dig(schema, "properties", key)
			if inner == nil && schema["additionalProperties"] == true {
				continue
			} else if inner == nil {
				inner = dig(schema, "additionalProperties")
			}
			if err := conforms(doc, inner, item, at+"/"+key); err != nil {
				return err
			}
		}
		required, _ := schema["required"].([]any)
		fits = is("object") && !slices.ContainsFunc(required, func(key any) bool { _, ok := v[key.(string)]; return !ok })
	}
	if !fits {
		return fmt.Errorf("%s: %.200v does not fit %v", at, v, schema)
	}
	return nil
}

func TestTheSchemaCheckCanFail(t *testing.T) {
	schema := object{"type": "object", "required": []any{"n"}, "properties": object{"n": object{"type": "integer"}}}
	for text, fits := range map[string]bool{`{"n":1}`: true, `{"n":1.5}`: false, `{"n":null}`: false, `{}`: false, `{"n":1,"m":1}`: false, `[]`: false} {
		var v any
		must(t, json.Unmarshal([]byte(text), &v))
		if err := conforms(nil, schema, v, ""); (err == nil) != fits {
			t.Errorf("%s: %v", text, err)
		}
	}
}

// Every operation that is described is called, and its real answer must fit.
func TestTheDescriptionFitsEveryRoute(t *testing.T) {
	l := newLab(t, "", "tensile", "beam")
	l.addWeightsRig()
	l.start()
	warp := l.series("warp", strip(390), strip(420), strip(405))
	l.series("beams", beams()...)
	l.series("fill", strip(350), strip(340))
	l.storeCreep("creep")
	must(t, l.rigs["tensile"].Play(t.Context(), strip(400), 0))
	var found []daq.Stretch
	await(t, "the unarmed test in the buffer", func() bool {
		found = call[[]daq.Stretch](l, "GET /api/v1/rigs/tensile/stretches", "")
		return len(found) == 6 && found[5].End != ""
	})
	capture, err := json.Marshal(object{"series": "warp", "from": found[5].From, "to": found[5].To})
	must(t, err)
	file := call[imported](l, "POST /api/v1/import?test=tensile&series=files&file=a.csv", pullFile()).Runs[0]
	issued := call[issue.Status](l, "POST /api/v1/issued", `{"series":"beams","by":"A"}`)
	example := func(name string) string {
		text, err := config.Example(name)
		must(t, err)
		return string(text)
	}

	doc := call[object](l, "GET /api/v1/openapi.json", "")
	uncalled := map[string]bool{}
	for path, item := range dig(doc, "paths") {
		for method := range dig(item) {
			uncalled[strings.ToUpper(method)+" "+path] = true
		}
	}
	s, err := newServer(l.Station, loopback, nil)
	must(t, err)
	if len(uncalled) != len(s.routes()) {
		t.Errorf("%d operations are described, and %d served", len(uncalled), len(s.routes()))
	}

	run := "/api/v1/runs/" + warp[0].ID
	l.doubt(warp[0], "was the zero off?", &units.Quantity{Value: 100, Unit: "N"})
	for _, c := range [][2]string{
		{"GET /healthz"}, {"GET /metrics"}, {"GET /api/v1/openapi.json"}, {"GET /api/v1/events"}, {"GET /api/v1/instruments/tensile-force/bytes"},
		{"POST /api/v1/rigs/tensile/tare", `{"channels":["force"]}`},
		{"POST /api/v1/rigs/weights/arm", `{"series":"by hand","repeat":true,"set":{"radius":{"value":3,"unit":"in"}}}`},
		{"POST /api/v1/rigs/weights/weight", `{"weight":{"value":100,"unit":"g"}}`},
		{"GET /api/v1/status"}, {"POST /api/v1/rigs/weights/stop"}, {"POST /api/v1/rigs/tensile/stop"},
		{"GET /api/v1/rigs/tensile/buffer?points=50"}, {"GET /api/v1/rigs/tensile/stretches"}, {"POST /api/v1/rigs/tensile/capture", string(capture)},
		{"POST /api/v1/rigs/tensile/channels/force/measure", `{"seconds":1}`},
		{"POST /api/v1/rigs/tensile/channels/force/calibrate", `{"points":[{"raw":0},{"reference":{"value":1,"unit":"kN"},"raw":990}]}`},
		{"GET /api/v1/calibrations"}, {"POST /api/v1/reload"},
		{"GET /api/v1/setup"}, {"POST /api/v1/setup/connect", `{"instrument":"tensile-force"}`}, {"POST /api/v1/setup/measure", `{"from":"tensile-force.force"}`},
		{"POST /api/v1/setup/connect", `{"simulated":true}`}, {"POST /api/v1/setup/load", `{"load":{"value":1,"unit":"kg"}}`}, {"GET /api/v1/setup/live"},
		{"POST /api/v1/setup/disconnect", `{"instrument":"device-1"}`}, {"POST /api/v1/setup/preview", `{"remove_rig":"weights"}`},
		{"POST /api/v1/setup/save", `{"remove_rig":"weights","version":"` + s.setup.Overview().Version + `"}`},
		{"GET /api/v1/methods?test=tensile"}, {"GET /api/v1/methods/iso1421-strip"},
		{"GET /api/v1/rejudge?series=warp"}, {"POST /api/v1/rejudge", `{"series":"fill","apply":true}`}, {"POST " + run + "/correct-zero"},
		{"POST " + run + "/exclude", `{"reason":"slipped","by":"A"}`}, {"POST " + run + "/include"}, {"POST " + run + "/note", `{"text":"frayed"}`},
		{"POST " + run + "/amend", `{"set":{"width":{"value":25,"unit":"mm"}},"labels":{"batch":"7"}}`},
		{"POST " + run + "/amend", `{"method":"iso1421-strip"}`}, {"POST " + run + "/field", `{"name":"direction","text":"warp"}`},
		{"GET /api/v1/runs?where=peak_force>1&where=peak_force<1e6"}, {"GET /api/v1/runs"}, {"GET " + run}, {"GET " + run + "/curve?from=1&to=4"},
		{"GET " + run + "/export"}, {"GET " + run + "/export?format=parquet&raw=true"}, {"GET " + run + "/report"}, {"GET " + run + "/plot?format=png"},
		{"GET /api/v1/runs/" + file.ID + "/original"},
		{"GET /api/v1/series"}, {"GET /api/v1/series/beams"}, {"GET /api/v1/series/warp/basis?method=auto&level=B"},
		{"GET /api/v1/series/warp/history"}, {"GET /api/v1/series/warp/probability"}, {"GET /api/v1/series/warp/outlook?target=330"},
		{"GET /api/v1/series/warp/interval"}, {"GET /api/v1/series/beams/interval?load=7..8"},
		{"GET /api/v1/series/warp/export?format=xlsx"}, {"GET /api/v1/series/warp/report"}, {"GET /api/v1/series/warp/plot"},
		{"POST /api/v1/basis", `{"values":[9,10,11,12],"unit":"N"}`}, {"GET /api/v1/interval?resistance=9&load=8"},
		{"POST /api/v1/import?test=tensile&series=files&dry_run=true", pullFile()},
		{"GET /api/v1/compare?series=warp&series=fill"}, {"POST /api/v1/compare?method=normal", twoLots},
		{"GET /api/v1/equivalency?series=fill&qualified_series=warp"}, {"POST /api/v1/equivalency?column=new&qualified_column=old", twoLots},
		{"GET /api/v1/long-term?series=creep"}, {"POST /api/v1/long-term", creepTable},
		{"GET /api/v1/examples"}, {"GET /api/v1/examples/plug"},
		{"POST /api/v1/study?method=form", example("plug")}, {"POST /api/v1/study", strings.ReplaceAll(example("beam-demo"), "beam-10kpa", "beams")},
		{"POST /api/v1/study/report", example("beam")}, {"POST /api/v1/study/plot?method=form", example("plug")},
		{"POST /api/v1/structures", structureJSON("strap", strap)}, {"GET /api/v1/structures?all=true"}, {"GET /api/v1/structures/strap"},
		{"GET /api/v1/structures/strap/report"}, {"GET /api/v1/structures/strap/plot?name=history"}, {"POST /api/v1/structures/strap/retire"},
		{"GET /api/v1/efficiency?series=fill&parent=warp"}, {"POST /api/v1/issued?level=B", `{"series":"beams","by":"A","details":{"customer":"B"}}`},
		{"GET /api/v1/issued?series=beams"}, {"GET /api/v1/issued/" + issued.Number}, {"GET /api/v1/issued/" + issued.Number + "/report"},
	} {
		method, path, _ := strings.Cut(c[0], " ")
		req, err := http.NewRequestWithContext(t.Context(), method, l.url()+path, strings.NewReader(c[1]))
		must(t, err)
		_, pattern := s.mux.Handler(req)
		operation := dig(doc, "paths", strings.TrimPrefix(pattern, method+" "), strings.ToLower(method))
		delete(uncalled, pattern)
		if schema := dig(operation, "requestBody", "content", "application/json", "schema"); schema != nil && c[1] != "" {
			checkJSON(t, doc, schema, strings.NewReader(c[1]), c[0]+" takes")
		}
		resp, err := l.client.Do(req)
		must(t, err)
		media, content := resp.Header.Get("Content-Type"), dig(operation, "responses", "200", "content")
		described := slices.ContainsFunc(slices.Collect(maps.Keys(content)), func(m string) bool { return strings.HasPrefix(media, m) })
		if schema := dig(content, media, "schema"); resp.StatusCode != http.StatusOK || !described {
			text, _ := io.ReadAll(io.LimitReader(resp.Body, 200))
			t.Errorf("%s: %s as %s, where %v are described: %s", c[0], resp.Status, media, slices.Collect(maps.Keys(content)), text)
		} else if schema != nil {
			checkJSON(t, doc, schema, resp.Body, c[0])
		}
		must(t, resp.Body.Close())
	}
	delete(uncalled, "POST /api/v1/restore") // it needs InfluxDB, so TestRestoreThroughTheDaemon calls it
	for pattern := range uncalled {
		t.Errorf("%s is described, and this test does not call it", pattern)
	}
}

func checkJSON(t *testing.T, doc, schema object, r io.Reader, what string) {
	t.Helper()
	var v any
	must(t, json.NewDecoder(r).Decode(&v))
	if err := conforms(doc, schema, v, what+" "); err != nil {
		t.Error(err)
	}
}
