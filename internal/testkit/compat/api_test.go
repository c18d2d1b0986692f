package compat

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
)

const modulePrefix = "cotail/"

var publicPackages = []string{"cotail/topk", "cotail/window", "cotail/estimators", "cotail/alerts", "cotail/stream"}

func checkAPI(t *testing.T, v versions) {
	t.Helper()
	released, current := compile(t, v.released), compile(t, v.current)
	for _, path := range publicPackages {
		before, err := released.Import(path)
		must(t, err)
		after, err := current.Import(path)
		must(t, err)
		report(t, path, apiBreaks(before, after))
	}
}

// compile returns an importer of a version's public packages.
func compile(t *testing.T, v version) types.Importer {
	t.Helper()
	args := []string{"list", "-trimpath", "-buildvcs=false", "-export", "-f", "{{.ImportPath}} {{.Export}}"}
	files := map[string]string{}
	for line := range strings.Lines(run(t, v.root, "go", append(args, publicPackages...)...)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[path] = file
	}
	return importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(files[path])
	})
}

// apiBreaks lists the changes that could stop a program from compiling.
func apiBreaks(before, after *types.Package) []string {
	var breaks []string
	for _, change := range apidiff.Changes(before, after).Changes {
		if !change.Compatible {
			breaks = append(breaks, change.Message)
		}
	}
	// apidiff stops at the edge of a package. A program can also use the members
	// of an internal type, through an alias or a value that it was given.
	return append(breaks, missing(reachableMembers(before), reachableMembers(after))...)
}

// reachableMembers lists the exported fields and methods, with their types, of
// each of the module's types that a user of pkg can get a value of.
func reachableMembers(pkg *types.Package) []string {
	w := memberWalker{seen: map[*types.TypeName]bool{}, members: map[string]bool{}}
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			w.walk(pkg.Scope().Lookup(name).Type())
		}
	}
	return slices.Sorted(maps.Keys(w.members))
}

type memberWalker struct {
	seen    map[*types.TypeName]bool
	members map[string]bool
}

func (w memberWalker) walk(t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		w.walkNamed(t.Origin())
	case *types.Signature:
		for result := range t.Results().Variables() {
			w.walk(result.Type())
		}
	case interface{ Elem() types.Type }: // pointer, slice, array, map or channel
		w.walk(t.Elem())
	}
}

func (w memberWalker) walkNamed(t *types.Named) {
	owner := t.Obj()
	if w.seen[owner] || owner.Pkg() == nil || !strings.HasPrefix(owner.Pkg().Path(), modulePrefix) {
		return
	}
	w.seen[owner] = true
	if types.Comparable(t) {
		w.members[owner.Name()+" == "+owner.Name()] = true
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		w.add(owner, method.Obj())
	}
	if fields, ok := t.Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			w.add(owner, field)
		}
	}
}

func (w memberWalker) add(owner *types.TypeName, member types.Object) {
	if member.Exported() {
		w.members[owner.Name()+"."+member.Name()+" "+typeName(member.Type())] = true
		w.walk(member.Type())
	}
}

// typeName leaves out packages and the names of parameters, which may change.
func typeName(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, func(*types.Package) string { return "" })
	}
	list := func(tuple *types.Tuple) string {
		var names []string
		for v := range tuple.Variables() {
			names = append(names, typeName(v.Type()))
		}
		return "(" + strings.Join(names, ", ") + ")"
	}
	return "func" + list(signature.Params()) + " " + list(signature.Results())
}

func TestAPIBreaksAreFound(t *testing.T) {
	const public = `import "cotail/internal/inner"; type Config struct{ N int }; func New(Config) *inner.Status`
	const internal = `type Status struct{ Ticks int }; func (*Status) Ready(at int) bool`
	for _, tc := range []struct{ name, old, replacement, want string }{
		{"a new field", "N int", "N, K int", ""},
		{"a renamed parameter", "at int", "tick int", ""},
		{"a renamed function", "New(", "Make(", "New: removed"},
		{"a further parameter", "New(Config", "New(Config, int", "New: changed"},
		{"a slice in a comparable struct", "N int", "N int; S []int", "old is comparable, new is not"},
		{"a renamed field of an internal type", "Ticks", "Count", "Status.Ticks int"},
		{"a changed method of an internal type", ") bool", ") error", "Status.Ready"},
		{"a slice in a comparable internal struct", "Ticks int", "Ticks int; S []int", "Status == Status"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			edit := strings.NewReplacer(tc.old, tc.replacement).Replace
			before := typeCheck(t, "cotail/p", public, typeCheck(t, "cotail/internal/inner", internal, nil))
			after := typeCheck(t, "cotail/p", edit(public), typeCheck(t, "cotail/internal/inner", edit(internal), nil))
			expectProblem(t, apiBreaks(before, after), tc.want)
		})
	}
}

// soleImport answers every import with one package.
type soleImport struct{ pkg *types.Package }

func (i soleImport) Import(string) (*types.Package, error) { return i.pkg, nil }

func typeCheck(t *testing.T, path, source string, imported *types.Package) *types.Package {
	t.Helper()
	files := token.NewFileSet()
	name := path[strings.LastIndex(path, "/")+1:]
	file, err := parser.ParseFile(files, name+".go", "package "+name+"; "+source, 0)
	must(t, err)
	config := types.Config{Importer: soleImport{imported}, IgnoreFuncBodies: true}
	pkg, err := config.Check(path, files, []*ast.File{file}, nil)
	must(t, err)
	return pkg
}
