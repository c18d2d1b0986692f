package compat

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// proseFields are written for people. They must be there, in any words.
var proseFields = []string{"summary", "detail", "finding", "cautions", "note", "warnings", "guesses"}

// isProse reports whether a field of a message is prose. An alert's reason is a
// sentence, but a rejected tick's is a code.
func isProse(message map[string]any, field string) bool {
	return slices.Contains(proseFields, field) || field == "reason" && message["rule"] != nil
}

// missing lists the items of released that current lacks.
func missing(released, current []string) []string {
	var problems []string
	for _, item := range released {
		if !slices.Contains(current, item) {
			problems = append(problems, item+": removed or changed")
		}
	}
	return problems
}

// A comparison lists how an output fails to match the released one.
type comparison func(released, current string) []string

// orExact returns the comparison that the -exact flag asks for.
func (c comparison) orExact() comparison {
	if *exact {
		return compareBytes
	}
	return c
}

func lines(text string) []string { return slices.Collect(strings.Lines(text)) }

func compareLines(released, current string, compare comparison) []string {
	want, got := lines(released), lines(current)
	if len(want) == 0 {
		return []string{"the release gave no output to compare with"}
	}
	var problems []string
	if len(got) != len(want) {
		problems = append(problems, fmt.Sprintf("%d lines, want %d", len(got), len(want)))
	}
	for i := range min(len(want), len(got)) {
		if got[i] == want[i] {
			continue
		}
		for _, problem := range compare(want[i], got[i]) {
			problems = append(problems, fmt.Sprintf("line %d: %s", i+1, problem))
		}
	}
	return problems
}

func compareBytes(released, current string) []string {
	return compareLines(released, current, func(want, got string) []string {
		return []string{fmt.Sprintf("%q, want %q", got, want)}
	})
}

// compareJSONLines requires every released field with its released value, to the
// last digit. New fields are allowed.
func compareJSONLines(released, current string) []string {
	return compareLines(released, current, compareJSON)
}

func compareJSON(released, current string) []string {
	var values [2]any
	for i, text := range []string{released, current} {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber()
		if err := decoder.Decode(&values[i]); err != nil {
			return []string{fmt.Sprintf("not JSON: %v", err)}
		}
	}
	return compareValues("", values[0], values[1])
}

func compareValues(path string, want, got any) []string {
	var problems []string
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for _, field := range slices.Sorted(maps.Keys(want)) {
			value, ok := object[field]
			if !ok {
				problems = append(problems, path+"."+field+" is missing")
			} else if !isProse(want, field) {
				problems = append(problems, compareValues(path+"."+field, want[field], value)...)
			}
		}
	case []any:
		array, ok := got.([]any)
		if !ok || len(array) != len(want) {
			return []string{fmt.Sprintf("%s is %.200s, want %d items", path, fmt.Sprint(got), len(want))}
		}
		for i := range want {
			problems = append(problems, compareValues(fmt.Sprintf("%s[%d]", path, i), want[i], array[i])...)
		}
	default:
		if got != want {
			return []string{fmt.Sprintf("%s is %#v, want %#v", path, got, want)}
		}
	}
	return problems
}

// compareCSV allows new columns only at the end, since scripts count them.
func compareCSV(released, current string) []string {
	return compareLines(released, current, func(wantLine, gotLine string) []string {
		want, _ := csv.NewReader(strings.NewReader(wantLine)).Read()
		got, _ := csv.NewReader(strings.NewReader(gotLine)).Read()
		if want == nil || !slices.Equal(want, got[:min(len(want), len(got))]) {
			return []string{fmt.Sprintf("%q, want it to start as %q", gotLine, wantLine)}
		}
		return nil
	})
}

func TestChangedOutputIsFound(t *testing.T) {
	const alert = `{"rule":"jump","reason":"fell","summary":"old","estimate":{"tdc":0.25,"flags":[]}}` + "\n"
	const rejection = `{"reason":"late"}` + "\n"
	const table = "pair,tdc\na/b,0.25\n"
	for _, tc := range []struct {
		name                             string
		compare                          comparison
		released, old, replacement, want string
	}{
		{"a new field", compareJSONLines, alert, `"tdc"`, `"beta":1,"tdc"`, ""},
		{"a reworded summary", compareJSONLines, alert, "old", "new", ""},
		{"a reworded reason of an alert", compareJSONLines, alert, "fell", "dropped", ""},
		{"another reason of a rejection", compareJSONLines, rejection, "late", "old", ".reason is"},
		{"no summary", compareJSONLines, alert, "summary", "text", ".summary is missing"},
		{"a renamed field", compareJSONLines, alert, "tdc", "lambda", ".estimate.tdc is missing"},
		{"the last digit", compareJSONLines, alert, "0.25", "0.25000000000000001", ".estimate.tdc is"},
		{"a number as text", compareJSONLines, alert, "0.25", `"0.25"`, ".estimate.tdc is"},
		{"null for an empty array", compareJSONLines, alert, "[]", "null", ".estimate.flags is"},
		{"a further message", compareJSONLines, alert, "\n", "\n{}\n", "2 lines, want 1"},
		{"nothing to compare", compareJSONLines, "", "", "", "no output"},
		{"a new last column", compareCSV, table, "\n", ",1\n", ""},
		{"a moved column", compareCSV, table, ",", ",1,", "line 1"},
		{"another cell", compareCSV, table, "0.25", "0.251", "line 2"},
		{"prose, byte for byte", compareBytes, alert, "old", "new", "line 1"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			expectProblem(t, tc.compare(tc.released, strings.ReplaceAll(tc.released, tc.old, tc.replacement)), tc.want)
		})
	}
}
