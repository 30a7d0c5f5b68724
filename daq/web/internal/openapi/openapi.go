// Package openapi writes an OpenAPI 3.1 description from a table of operations
// and their Go types, so that the description cannot fall behind the code.
package openapi

import (
	"reflect"
	"regexp"
	"strings"
)

// An Operation is one method on one path.
type Operation struct {
	ID, Method, Path, Summary string
	Query                     []Parameter
	// Request and Response are the types of JSON bodies, or nil.
	Request, Response reflect.Type
	// Takes and Gives are the media types of bodies that are not JSON.
	Takes, Gives []string
	// Public operations need no token.
	Public bool
}

// A Parameter is a name in a URL's query.
type Parameter struct {
	Name, Help string
	Repeats    bool
}

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

// Describe returns the description. Every failure has the body of that type, and
// custom holds the schemas of types that write their own JSON.
func Describe(info Object, operations []Operation, failure reflect.Type, custom map[reflect.Type]Object) Object {
	s := &schemas{custom: custom, named: Object{}}
	paths := map[string]Object{}
	for _, op := range operations {
		entry := Object{
			"operationId": op.ID, "summary": op.Summary, "parameters": parameters(op),
			"responses": Object{
				"200":     Object{"description": "Done", "content": s.content(op.Response, op.Gives, false)},
				"default": Object{"description": "Refused, or failed", "content": s.content(failure, nil, false)},
			},
		}
		if op.Request != nil || op.Takes != nil {
			entry["requestBody"] = Object{"content": s.content(op.Request, op.Takes, true)}
		}
		if op.Public {
			entry["security"] = []Object{}
		}
		if paths[op.Path] == nil {
			paths[op.Path] = Object{}
		}
		paths[op.Path][strings.ToLower(op.Method)] = entry
	}
	return Object{
		"openapi": "3.1.0", "info": info, "paths": paths,
		"security": []Object{{"token": []string{}}, {}},
		"components": Object{
			"schemas":         s.named,
			"securitySchemes": Object{"token": Object{"type": "http", "scheme": "bearer"}},
		},
	}
}

func (s *schemas) content(body reflect.Type, others []string, request bool) Object {
	content := Object{}
	for _, media := range others {
		content[media] = Object{}
	}
	if body != nil {
		content["application/json"] = Object{"schema": s.of(body, request)}
	}
	return content
}

func parameters(op Operation) []Object {
	all, text := []Object{}, Object{"type": "string"}
	for _, m := range pathParameter.FindAllStringSubmatch(op.Path, -1) {
		all = append(all, Object{"name": m[1], "in": "path", "required": true, "schema": text})
	}
	for _, p := range op.Query {
		schema := text
		if p.Repeats {
			schema = Object{"type": "array", "items": text}
		}
		all = append(all, Object{"name": p.Name, "in": "query", "description": p.Help, "schema": schema})
	}
	return all
}
