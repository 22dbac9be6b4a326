package compat

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/testkit/golden"
)

const module = "github.com/quintet-chain/quintet/"

func TestTheGoAPILosesNothing(t *testing.T) {
	listing, err := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Name}} {{.Export}}", module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	exports := map[string]string{}
	var public []string
	for line := range strings.Lines(string(listing)) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), " ", 3)
		path := fields[0]
		if exports[path] = fields[2]; strings.HasPrefix(path, module) && !isInternal(path) && fields[1] != "main" {
			public = append(public, path)
		}
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var lines []string
	for _, path := range public {
		pkg, err := compiled.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				for _, line := range describe(pkg.Scope().Lookup(name)) {
					lines = append(lines, strings.TrimPrefix(path, module)+"."+name+line)
				}
			}
		}
	}
	// No outside program can make these arguments, so nothing is promised to one.
	lines = slices.DeleteFunc(lines, func(line string) bool {
		return strings.Contains(line, "*store.") || strings.Contains(line, "protocol.") || strings.Contains(line, "probe.")
	})
	golden.Promised(t, "testdata/api.txt", lines)
}

func isInternal(path string) bool { return strings.Contains(path+"/", "/internal/") }

// spell writes a type without the names of parameters, which callers never see.
func spell(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) string {
		var parts []string
		for v := range tuple.Variables() {
			parts = append(parts, spell(v.Type()))
		}
		return strings.Join(parts, ", ")
	}
	parameters := list(signature.Params())
	if signature.Variadic() {
		parameters += "..."
	}
	return strings.TrimSuffix(fmt.Sprintf("func(%s) (%s)", parameters, list(signature.Results())), " ()")
}

func describe(object types.Object) []string {
	switch object := object.(type) {
	case *types.TypeName:
		return describeType(types.Unalias(object.Type()))
	case *types.Const:
		// A limit may rise and a version will, but an opcode or a path stays.
		if basic, ok := object.Type().(*types.Basic); !ok || basic.Info()&types.IsString != 0 {
			return []string{" const " + spell(object.Type()) + " = " + object.Val().ExactString()}
		}
		return []string{" const " + spell(object.Type())}
	default:
		return []string{" " + spell(object.Type())}
	}
}

func describeType(t types.Type) []string {
	var lines []string
	switch underlying := t.Underlying().(type) {
	case *types.Struct:
		lines = append(lines, " struct")
		for i := range underlying.NumFields() {
			if field := underlying.Field(i); field.Exported() {
				lines = append(lines, strings.TrimSpace("."+field.Name()+" "+spell(field.Type())+" "+underlying.Tag(i)))
			}
		}
	case *types.Interface:
		// One more method would break those who implement it.
		lines = append(lines, fmt.Sprintf(" interface of %d methods", underlying.NumMethods()))
	default:
		lines = append(lines, " type "+spell(underlying))
	}
	if !types.IsInterface(t) {
		t = types.NewPointer(t)
	}
	for method := range types.NewMethodSet(t).Methods() {
		if method.Obj().Exported() {
			lines = append(lines, "."+method.Obj().Name()+" "+spell(method.Type()))
		}
	}
	return lines
}
