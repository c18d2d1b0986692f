package pricefile

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"
)

// TestCases reads each file of testdata/*.txtar. Its name may be followed by
// flags as flag=value. The lines that begin with "> " are not part of it, but
// say what must be read: a line for each series, each warning, or the error.
func TestCases(t *testing.T) {
	for _, c := range cases(t) {
		t.Run(c.name, func(t *testing.T) {
			if diff := cmp.Diff(c.want, outcome(t, c.text, c.flags...)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

type testCase struct {
	name        string
	flags, want []string
	text        []byte
}

func cases(tb testing.TB) []testCase {
	tb.Helper()
	var all []testCase
	for _, name := range []string{"exports", "times", "numbers", "columns", "refusals", "flags"} {
		archive, err := txtar.ParseFile("testdata/" + name + ".txtar")
		if err != nil {
			tb.Fatal(err)
		}
		for _, file := range archive.Files {
			parts := strings.Split(file.Name, " --")
			s := testCase{name: name + "/" + parts[0], flags: parts[1:]}
			for line := range strings.Lines(string(file.Data)) {
				if want, ok := strings.CutPrefix(line, "> "); ok {
					s.want = append(s.want, strings.TrimSpace(want))
				} else {
					s.text = append(s.text, line...)
				}
			}
			all = append(all, s)
		}
	}
	return all
}

// outcome reads a file and puts all that came of it into lines.
func outcome(tb testing.TB, file []byte, flags ...string) []string {
	tb.Helper()
	var format Format
	for _, flag := range flags {
		name, value, _ := strings.Cut(flag, "=")
		if err := format.Set(name, value); err != nil {
			return []string{"error: " + err.Error()}
		}
	}
	tables, err := Read(tb.Context(), "f", bytes.NewReader(file), format, nil)
	if err != nil {
		return []string{"error: " + err.Error()}
	}
	var lines []string
	for _, table := range tables {
		for _, warning := range table.Warnings {
			lines = append(lines, "warning: "+warning)
		}
		for _, s := range table.Series {
			lines = append(lines, summarizeSeries(s, len(table.Series) > 1))
			for _, warning := range s.Warnings {
				lines = append(lines, "warning: "+warning)
			}
		}
	}
	return lines
}

func summarizeSeries(s *Series, named bool) string {
	if s.Err != nil {
		return "fault: " + s.Err.Error()
	}
	title, last := s.Column, len(s.Times)-1
	if named && s.Name != title {
		title = s.Name + "=" + title
	}
	return fmt.Sprintf("%s: %d %s, %.10g on %s to %.10g on %s", title, last+1, s.Kind,
		s.Values[0], When(s.Times[0], s.Daily), s.Values[last], When(s.Times[last], s.Daily))
}
