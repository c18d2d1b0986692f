package jsondoc_test

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"cotail/internal/codec/jsondoc"
)

func parse(t *testing.T, text string) jsondoc.Value {
	t.Helper()
	v, err := new(jsondoc.Document).Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// native returns what encoding/json makes of a value.
func native(v jsondoc.Value) any {
	switch v.Kind() {
	case jsondoc.Object:
		members := map[string]any{}
		for child := range v.Children() {
			members[string(child.Name())] = native(child)
		}
		return members
	case jsondoc.Array:
		elements := []any{}
		for child := range v.Children() {
			elements = append(elements, native(child))
		}
		return elements
	case jsondoc.String:
		return string(v.Text())
	case jsondoc.Number:
		return json.Number(v.Text())
	case jsondoc.Bool:
		return string(v.Text()) == "true"
	}
	return nil
}

func FuzzParseAgreesWithEncodingJSON(f *testing.F) {
	for _, seed := range []string{
		`{"a":[1,-2.5e+3,true,false,null],"b":{"":"a string of over eight bytes"}}`, " [ ]\r\n", `{ }`, `0`, `"é"`,
		`{"\u0061\n":"\ud83d\ude00 \ud83d \ude00\u0041\"\\\/\b\f\r\t"}`,
		``, `{`, `[1,]`, `{"a":1,}`, `{"a" 1}`, `{a:1}`, `01`, `1.`, `-`, `1e`, `.5`, `nul`, `NaN`, `1 2`, `"\x"`, `"\u12"`,
		"\"a control\tcharacter\"", `"open`, "1\x00",
	} {
		f.Add([]byte(seed))
	}
	var doc jsondoc.Document
	f.Fuzz(func(t *testing.T, text []byte) {
		v, err := doc.Parse(text)
		if err != nil && strings.Contains(err.Error(), "nested") {
			return
		}
		if json.Valid(text) != (err == nil) {
			t.Fatalf("%q: the error is %v", text, err)
		}
		if err != nil || !utf8.Valid(text) {
			return
		}
		var want any
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		if err := decoder.Decode(&want); err != nil {
			t.Fatal(err)
		}
		for range 2 { // the second time, escapes are already undone
			if got := native(v); !reflect.DeepEqual(got, want) {
				t.Fatalf("%q: got %#v, want %#v", text, got, want)
			}
		}
	})
}

func FuzzAppendStringIsReadBack(f *testing.F) {
	f.Add("a \"quote\", a \\, a \x00, a \n and \xff")
	f.Fuzz(func(t *testing.T, content string) {
		if got := parse(t, string(jsondoc.AppendString(nil, content))).Text(); string(got) != content {
			t.Errorf("got %q, want %q", got, content)
		}
	})
}

func TestLookups(t *testing.T) {
	root := parse(t, `{"px":1,"py":[10,{"deep":[20]},30],"\u0070z":"z","":4,"text":"{\"in\":[5]}","odd":"[oops"}`)
	deep := root.Member("py").Child(1).Member("deep")
	for i, c := range []struct {
		got  jsondoc.Value
		want string
	}{
		{root.Member("px"), "1"},
		{root.Member("pz"), "z"},
		{root.Member(""), "4"},
		{root.Member("deep"), ""},
		{root.Member("py").Child(-1), "30"},
		{root.Member("py").Child(3), ""},
		{root.Member("py").Child(-4), ""},
		{root.Member("none").Member("x").Child(0).Enclosing().Embedded(), ""},
		{deep.Child(0).Enclosing(), `{"deep":[20]}`},
		{deep.Enclosing().Enclosing().Member("px"), "1"},
		{root.Enclosing(), ""},
		{root.Member("text").Embedded().Member("in").Child(0), "5"},
		{root.Member("odd").Embedded(), "[oops"},
	} {
		if string(c.got.Text()) != c.want || c.got.Exists() != (c.want != "") {
			t.Errorf("lookup %d gives %q, want %q", i, c.got.Text(), c.want)
		}
	}
}

func TestAReusedDocumentForgetsItsEmbeddedTexts(t *testing.T) {
	var doc jsondoc.Document
	var got []string
	for _, text := range []string{`["[1]","[2]"]`, `["[3]","[4]"]`} {
		root, err := doc.Parse([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		first, second := root.Child(0).Embedded(), root.Child(1).Embedded()
		got = append(got, string(first.Child(0).Text()), string(second.Child(0).Text()))
	}
	if !slices.Equal(got, []string{"1", "2", "3", "4"}) {
		t.Errorf("got %q", got)
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	_, err := new(jsondoc.Document).Parse([]byte(strings.Repeat("[", 500) + strings.Repeat("]", 500)))
	if err == nil || !strings.Contains(err.Error(), "nested more than 100 deep") {
		t.Errorf("got %v", err)
	}
}
