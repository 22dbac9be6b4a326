package cli

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/spf13/cobra"
)

// checkedPackage is this package's source, with its types.
type checkedPackage struct {
	types.Info
	positions *token.FileSet
	compiled  types.Importer
	functions map[types.Object]*ast.FuncDecl
}

var checkThisPackage = sync.OnceValues(func() (*checkedPackage, error) {
	listing, err := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}").Output()
	if err != nil {
		return nil, err
	}
	exports := map[string]string{}
	for line := range strings.Lines(string(listing)) {
		path, export, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = export
	}
	names, err := exec.Command("go", "list", "-f", `{{join .GoFiles " "}}`).Output()
	if err != nil {
		return nil, err
	}
	p := &checkedPackage{positions: token.NewFileSet(), functions: map[types.Object]*ast.FuncDecl{}, Info: types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
	}}
	var files []*ast.File
	for name := range strings.FieldsSeq(string(names)) {
		file, err := parser.ParseFile(p.positions, name, nil, 0)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	p.compiled = importer.ForCompiler(p.positions, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	if _, err := (&types.Config{Importer: p.compiled}).Check("cli", p.positions, files, &p.Info); err != nil {
		return nil, err
	}
	for _, file := range files {
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				p.functions[p.Defs[function.Name]] = function
			}
		}
	}
	return p, nil
})

// outputs finds what each command prints under --json, without running it: the
// types of the values that its code hands to c.print or puts in a report.
type outputs struct {
	*checkedPackage
	code         map[*cobra.Command][]ast.Node
	constructors map[ast.Node]bool // the code of some command, and so of no other
}

func readOutputs(t *testing.T, root *cobra.Command) *outputs {
	t.Helper()
	p, err := checkThisPackage()
	if err != nil {
		t.Fatal(err)
	}
	o := &outputs{p, map[*cobra.Command][]ast.Node{}, map[ast.Node]bool{}}
	eachCommand(root, func(cmd *cobra.Command) {
		for _, function := range p.code(cmd) {
			o.code[cmd], o.constructors[function] = append(o.code[cmd], function), true
		}
	})
	return o
}

// code returns the function that holds a command's RunE. If commands share that
// one, it adds the function that spells out this command's summary.
func (p *checkedPackage) code(cmd *cobra.Command) (code []*ast.FuncDecl) {
	for _, function := range p.functions {
		runs, names := p.holds(function, cmd.RunE), p.spells(function, cmd.Short)
		if runs && names {
			return []*ast.FuncDecl{function}
		}
		printsFailures := !cmd.HasParent() && function.Recv == nil && function.Name.Name == "run"
		if runs || names || printsFailures {
			code = append(code, function)
		}
	}
	return code
}

func (p *checkedPackage) spells(function *ast.FuncDecl, text string) bool {
	for node := range ast.Preorder(function) {
		if e, ok := node.(ast.Expr); ok && p.text(e) == text {
			return true
		}
	}
	return false
}

func (p *checkedPackage) holds(function *ast.FuncDecl, run func(*cobra.Command, []string) error) bool {
	if run == nil {
		return false
	}
	entry := reflect.ValueOf(run).Pointer()
	file, line := runtime.FuncForPC(entry).FileLine(entry)
	from, to := p.positions.Position(function.Pos()), p.positions.Position(function.End())
	return filepath.Base(file) == from.Filename && from.Line <= line && line <= to.Line
}

// text returns the value of a string constant, or "".
func (p *checkedPackage) text(e ast.Expr) string {
	if value := p.Types[e].Value; value != nil && value.Kind() == constant.String {
		return constant.StringVal(value)
	}
	return ""
}

// of lists a command's fields as a path and a JSON type, such as ".keys[].name string".
func (o *outputs) of(cmd *cobra.Command) (fields []string) {
	reached := slices.Clone(o.code[cmd])
	for i := 0; i < len(reached); i++ {
		for node := range ast.Preorder(reached[i]) {
			for _, value := range o.printed(node) {
				fields = append(fields, o.fieldsOf(value)...)
			}
			name, _ := node.(*ast.Ident)
			if used, ok := o.Uses[name].(*types.Func); ok {
				if next := o.functions[used.Origin()]; next != nil && !o.constructors[next] && !slices.Contains(reached, ast.Node(next)) {
					reached = append(reached, next)
				}
			}
		}
	}
	return fields
}

// printed returns the values that node sends to the JSON output.
func (o *outputs) printed(node ast.Node) []ast.Expr {
	switch node := node.(type) {
	case *ast.CallExpr:
		if method, ok := node.Fun.(*ast.SelectorExpr); ok && method.Sel.Name == "print" && len(node.Args) == 2 {
			return node.Args[:1]
		} else if ok && method.Sel.Name == "printAndFail" {
			return node.Args[1:2]
		}
	case *ast.CompositeLit:
		switch o.TypeOf(node).String() {
		case "[]any": // parts that are merged into one object
			return node.Elts
		case "cli.report":
			for i, element := range node.Elts {
				if pair, keyed := element.(*ast.KeyValueExpr); keyed && types.ExprString(pair.Key) == "fields" {
					return []ast.Expr{pair.Value}
				} else if !keyed && i == 0 {
					return node.Elts[:1]
				}
			}
		}
	}
	return nil
}

func (o *outputs) fieldsOf(value ast.Expr) (fields []string) {
	switch t := o.TypeOf(value).Underlying().(type) {
	case *types.Map:
		if literal, ok := value.(*ast.CompositeLit); ok {
			for _, element := range literal.Elts {
				pair := element.(*ast.KeyValueExpr)
				fields = append(fields, jsonPaths("."+cmp.Or(o.text(pair.Key), "*"), o.TypeOf(pair.Value), nil)...)
			}
		}
		return fields
	case *types.Pointer:
		return jsonFields("", t.Elem(), nil)
	default:
		return jsonFields("", t, nil)
	}
}

// jsonPaths follows the rules of encoding/json. A type that is met again inside
// itself is not opened again.
func jsonPaths(path string, t types.Type, inside []types.Type) []string {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	has := func(method string) bool { return types.NewMethodSet(types.NewPointer(t)).Lookup(nil, method) != nil }
	switch {
	case slices.Contains(inside, t):
		return []string{path + " value"}
	case has("MarshalJSON"): // of what its code prints, only the tagged fields show
		if !strings.Contains(t.Underlying().String(), "json:") {
			return []string{path + " value"}
		}
	case has("MarshalText"), t.Underlying().String() == "[]byte":
		return []string{path + " string"}
	}
	inside = append(inside, t)
	switch u := t.Underlying().(type) {
	case *types.Struct:
		return append(jsonFields(path, u, inside), path+" object")
	case *types.Map:
		return jsonPaths(path+".*", u.Elem(), inside)
	case interface{ Elem() types.Type }: // a slice or an array
		return jsonPaths(path+"[]", u.Elem(), inside)
	case *types.Basic:
		kinds := map[types.BasicKind]string{types.String: "string", types.Bool: "boolean"}
		return []string{path + " " + cmp.Or(kinds[u.Kind()], "number")}
	}
	return []string{path + " value"}
}

func jsonFields(path string, t types.Type, inside []types.Type) (paths []string) {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	object, ok := t.Underlying().(*types.Struct)
	for i := 0; ok && i < object.NumFields(); i++ {
		field, tag := object.Field(i), strings.Split(reflect.StructTag(object.Tag(i)).Get("json"), ",")
		switch name := path + "." + cmp.Or(tag[0], field.Name()); {
		case field.Embedded() && tag[0] == "":
			paths = append(paths, jsonFields(path, field.Type(), inside)...)
		case !field.Exported() || tag[0] == "-":
		case slices.Contains(tag[1:], "string"):
			paths = append(paths, name+" string")
		default:
			paths = append(paths, jsonPaths(name, field.Type(), inside)...)
		}
	}
	return paths
}
