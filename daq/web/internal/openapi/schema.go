package openapi

import (
	"cmp"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"
)

// An Object is a part of the description, as it is written in JSON.
type Object = map[string]any

// schemas turns Go types into JSON schemas, as encoding/json would write them.
type schemas struct {
	custom map[reflect.Type]Object
	named  Object
}

// of returns a type's schema. In a request any field may be left out, so there
// structures are written in place, with nothing required.
func (s *schemas) of(t reflect.Type, request bool) Object {
	if custom, ok := s.custom[t]; ok {
		return custom
	}
	switch t.Kind() {
	case reflect.Bool:
		return Object{"type": "boolean"}
	case reflect.String:
		return Object{"type": "string"}
	case reflect.Float32, reflect.Float64:
		return Object{"type": "number"}
	case reflect.Int, reflect.Int32, reflect.Int64, reflect.Uint, reflect.Uint32, reflect.Uint64:
		return Object{"type": "integer"}
	case reflect.Pointer:
		return s.of(t.Elem(), request)
	case reflect.Slice, reflect.Array:
		items := s.of(t.Elem(), request)
		if t.Elem().Kind() == reflect.Pointer {
			items = orNull(items)
		}
		return Object{"type": "array", "items": items}
	case reflect.Map:
		return Object{"type": "object", "additionalProperties": s.of(t.Elem(), request)}
	case reflect.Struct:
		if request || t.Name() == "" {
			return s.structure(t, request)
		}
		name := path.Base(t.PkgPath()) + "." + strings.ToUpper(t.Name()[:1]) + t.Name()[1:]
		if s.named[name] == nil {
			s.named[name] = Object{} // a type may hold itself
			s.named[name] = s.structure(t, false)
		}
		return Object{"$ref": "#/components/schemas/" + name}
	}
	return Object{}
}

func orNull(schema Object) Object { return Object{"anyOf": []Object{schema, {"type": "null"}}} }

func (s *schemas) structure(t reflect.Type, request bool) Object {
	properties, required := Object{}, map[string]bool{}
	// Embedded structures come a level at a time, so an outer field hides an inner one.
	type embedded struct {
		reflect.Type
		optional bool
	}
	for queue := []embedded{{t, request}}; len(queue) > 0; queue = queue[1:] {
		for field := range queue[0].Fields() {
			name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
			kind, omitted := field.Type.Kind(), strings.Contains(options, "omit")
			switch {
			case field.Anonymous && name == "" && kind == reflect.Pointer:
				queue = append(queue, embedded{field.Type.Elem(), true})
			case field.Anonymous && name == "":
				queue = append(queue, embedded{field.Type, queue[0].optional})
			case field.IsExported() && name != "-" && properties[cmp.Or(name, field.Name)] == nil:
				name = cmp.Or(name, field.Name)
				schema := s.of(field.Type, request)
				if !omitted && !request && (kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map) {
					schema = orNull(schema)
				}
				if properties[name] = schema; !omitted && !queue[0].optional {
					required[name] = true
				}
			}
		}
	}
	schema := Object{"type": "object", "properties": properties}
	if len(required) > 0 {
		schema["required"] = slices.Sorted(maps.Keys(required))
	}
	if request {
		schema["additionalProperties"] = false
	}
	return schema
}
