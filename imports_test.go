package cotail_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// core is the part with no I/O or clock. "cotail" alone is the root package.
const core = "cotail topk window estimators alerts detector engine format marketdata/returns"

// mayImport lists, for each folder, the others that its code may import.
// docs/architecture.md gives the reasons. Tests may import anything.
var mayImport = map[string]string{
	"topk":       "",
	"window":     "topk",
	"format":     "window",
	"estimators": "format window",
	"detector":   "window",
	"alerts":     "detector estimators format window",
	"engine":     core,
	"cotail":     core,

	"codec":      core,
	"marketdata": core + " codec config/pattern",
	"config":     core + " codec marketdata",
	"offline":    core + " codec marketdata config/pattern web/chart web/view",

	"kafka":  "format config/pattern",
	"stream": core + " codec kafka",
	"notify": core + " config/pattern kafka",
	"prices": core + " codec config/pattern kafka marketdata",
	"web":    core + " codec config/pattern kafka notify prices stream",
}

// The folders that put the others together may import any but testkit.
var wiring = []string{"service", "cmd"}

// The folders that only test or measure may import anything.
var tooling = []string{"testkit", "bench", "deploy", "notify/notifytest"}

// within reports whether pkg is one of the folders, or below one.
func within(pkg string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool {
		return pkg == folder || strings.HasPrefix(pkg, folder+"/")
	})
}

// shortName turns "cotail/internal/web/view" into "web/view".
func shortName(importPath string) string {
	return strings.TrimPrefix(strings.TrimPrefix(importPath, "cotail/"), "internal/")
}

// allowed reports whether the package pkg, by its short name, may have an import.
func allowed(pkg, importPath string) bool {
	folder, _, _ := strings.Cut(pkg, "/")
	if !within(importPath, "cotail") {
		doesIO := within(importPath, "os", "net", "log", "go.uber.org/zap")
		return !doesIO || !within(pkg, strings.Fields(core)...)
	}
	imported := shortName(importPath)
	switch {
	case within(pkg, tooling...):
		return true
	case within(imported, tooling...):
		return false
	}
	return within(pkg, wiring...) || within(imported, folder) || within(imported, strings.Fields(mayImport[folder])...)
}

func TestFoldersImportOnlyWhatTheyMay(t *testing.T) {
	checked := 0
	must(t, filepath.WalkDir(".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		pkg := shortName(path.Join("cotail", filepath.ToSlash(filepath.Dir(name))))
		for _, spec := range file.Imports {
			checked++
			if importPath, _ := strconv.Unquote(spec.Path.Value); !allowed(pkg, importPath) {
				t.Errorf("%s may not import %s; see docs/architecture.md", name, importPath)
			}
		}
		return nil
	}))
	if checked == 0 {
		t.Fatal("found no imports")
	}
}

func TestForbiddenImportsAreFound(t *testing.T) {
	for pkg, importPath := range map[string]string{
		"config":           "cotail/stream",
		"offline/analysis": "cotail/internal/config",
		"notify/sender":    "cotail/stream",
		"web":              "cotail/internal/offline/replay",
		"engine":           "os",
		"service":          "cotail/internal/testkit/testenv",
		"unlisted":         "cotail/alerts",
	} {
		if allowed(pkg, importPath) {
			t.Errorf("%s may import %s", pkg, importPath)
		}
	}
}
