package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"rigd/analysis/spelling"
)

// Limits on a formula.
const (
	maxLength = 20000 // bytes
	maxDepth  = 64    // of brackets
	maxNodes  = 5000
)

// typography undoes what a word processor does to a formula.
var typography = strings.NewReplacer("−", "-", "–", "-", "×", "*", "·", "*", "⋅", "*", "÷", "/", "²", "^2", "³", "^3", "π", "pi", "\u00a0", " ")

// Parse reads a formula. It may use the given variables, and pi.
func Parse(text string, variables []string) (*Formula, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("the formula has %d characters; the limit is %d", len(text), maxLength)
	}
	text = typography.Replace(text)
	if err := screen(text); err != nil {
		return nil, err
	}
	tree, err := parser.ParseWithConfig(text, &conf.Config{MaxNodes: maxNodes, DisableIfOperator: true})
	if syntax := new(file.Error); errors.As(err, &syntax) {
		return nil, syntaxError(text, syntax)
	} else if err != nil {
		return nil, err
	}
	root, err := reader(variables).read(tree.Node)
	if err != nil {
		return nil, err
	}
	return &Formula{root}, nil
}

// MustParse is Parse for a formula that is part of the program. It panics on an error.
func MustParse(text string, variables ...string) *Formula {
	f, err := Parse(text, variables)
	if err != nil {
		panic(err)
	}
	return f
}

// screen refuses what the parser would take, but in another sense than meant.
func screen(text string) error {
	if strings.TrimSpace(text) == "" {
		return errors.New("the formula is empty")
	}
	if strings.Contains(text, "//") || strings.Contains(text, "/*") {
		return errors.New(`"//" and "/*" have no meaning in a formula; divide with one "/"`)
	}
	if i := strings.IndexAny(text, "[]{}|;\"'`#"); i >= 0 {
		return fmt.Errorf("%q has no meaning in a formula; use round brackets, commas between arguments, and abs(x)", text[i:i+1])
	}
	depth := 0
	for _, r := range text {
		switch r {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth > maxDepth {
			return fmt.Errorf("brackets nest more than %d deep", maxDepth)
		}
	}
	if depth != 0 {
		return fmt.Errorf("the formula has %d opening brackets and %d closing ones", strings.Count(text, "("), strings.Count(text, ")"))
	}
	return nil
}

func syntaxError(text string, e *file.Error) error {
	if strings.Contains(e.Message, "exceeds maximum") {
		return fmt.Errorf("the formula has more than %d numbers, names and operators", maxNodes)
	}
	rest := []rune(text)
	rest = rest[min(max(e.From, 0), len(rest)):]
	if len(rest) == 0 || strings.Contains(e.Message, "EOF") {
		return errors.New("the formula ends too soon, after an operator")
	}
	return fmt.Errorf("the formula cannot be read at character %d, %q; write every product with *, and numbers with a decimal point",
		e.From+1, string(rest[:min(len(rest), 16)]))
}

// A counted repeat in this pattern would cost megabytes, so the length is checked apart.
var plainName = regexp.MustCompile(`^[\pL_][\pL\p{Nd}_]*$`)

// CheckName reports why a name cannot be that of a variable.
func CheckName(name string) error {
	if !plainName.MatchString(name) || utf8.RuneCountInString(name) > 64 {
		return fmt.Errorf("the name %q must start with a letter, and hold at most 64 letters, digits and _", name)
	}
	if f, err := Parse(name, []string{name}); err != nil || f.root.op != variable || f.root.name != name || name == "pi" {
		return fmt.Errorf("%q has a meaning of its own in formulas; give the variable another name", name)
	}
	return nil
}

// A reader turns the parser's tree into ours. It holds the known variables.
type reader []string

var binary = map[string]operator{"+": add, "-": subtract, "*": multiply, "/": divide, "^": power, "**": power}

func (r reader) read(n ast.Node) (*node, error) {
	switch n := n.(type) {
	case *ast.IntegerNode:
		return number(float64(n.Value)), nil
	case *ast.FloatNode:
		return number(n.Value), nil
	case *ast.IdentifierNode:
		if n.Value == "pi" {
			return &node{op: constant, value: math.Pi, name: "pi"}, nil
		}
		if !slices.Contains(r, n.Value) {
			return nil, fmt.Errorf("unknown variable %q%s", n.Value, spelling.Suggest(n.Value, r))
		}
		return &node{op: variable, name: n.Value}, nil
	case *ast.UnaryNode:
		switch n.Operator {
		case "+":
			return r.read(n.Node)
		case "-":
			return r.combine(negate, n.Node)
		}
	case *ast.BinaryNode:
		if op, ok := binary[n.Operator]; ok {
			return r.combine(op, n.Left, n.Right)
		}
		return nil, fmt.Errorf("%q cannot stand here; write the margin, such as R - S, which is below zero at failure", n.Operator)
	case *ast.ConditionalNode:
		return r.condition(n.Cond, n.Exp1, n.Exp2)
	case *ast.BuiltinNode:
		return r.call(n.Name, n.Arguments)
	case *ast.CallNode:
		if callee, ok := n.Callee.(*ast.IdentifierNode); ok {
			return r.call(callee.Value, n.Arguments)
		}
	}
	return nil, errors.New("a formula holds only numbers, variables, + - * / ^, brackets and functions")
}

func (r reader) combine(op operator, operands ...ast.Node) (*node, error) {
	n := &node{op: op}
	for _, operand := range operands {
		arg, err := r.read(operand)
		if err != nil {
			return nil, err
		}
		n.args = append(n.args, arg)
	}
	return n, nil
}

func (r reader) condition(test, yes, no ast.Node) (*node, error) {
	if c, ok := test.(*ast.BinaryNode); ok {
		switch c.Operator {
		case "<":
			return r.combine(choose, c.Left, c.Right, yes, no)
		case ">":
			return r.combine(choose, c.Right, c.Left, yes, no)
		case "<=":
			return r.combine(choose, c.Right, c.Left, no, yes)
		case ">=":
			return r.combine(choose, c.Left, c.Right, no, yes)
		}
	}
	return nil, errors.New("a condition is one comparison with <, <=, > or >=, as in if(x < 2, a, b)")
}

// folded are the functions of two or more arguments.
var folded = map[string]operator{"min": least, "max": greatest}

func (r reader) call(name string, args []ast.Node) (*node, error) {
	if name == "ln" {
		name = "log"
	}
	_, single := functions[name]
	op, many := folded[name]
	switch {
	case name == "if" && len(args) == 3:
		return r.condition(args[0], args[1], args[2])
	case name == "if":
		return nil, errors.New("if takes three arguments, as in if(x < 2, a, b)")
	case single && len(args) != 1:
		return nil, fmt.Errorf("%s takes one argument, not %d", name, len(args))
	case many && len(args) < 2:
		return nil, fmt.Errorf("%s takes two or more arguments", name)
	case !single && !many && slices.Contains(r, name):
		return nil, fmt.Errorf("%q is a variable, not a function; write %s*(...)", name, name)
	case !single && !many:
		known := append(slices.Collect(maps.Keys(functions)), "min", "max", "if")
		return nil, fmt.Errorf("unknown function %q%s", name, spelling.Suggest(name, known))
	}
	n, err := r.combine(call, args...)
	if err != nil {
		return nil, err
	}
	if single {
		n.name = name
		return n, nil
	}
	out := n.args[0]
	for _, arg := range n.args[1:] {
		out = apply(op, out, arg)
	}
	return out, nil
}
