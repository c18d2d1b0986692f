package price

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"cotail/internal/codec/jsondoc"
)

const (
	maxShownValue   = 60
	maxShownMessage = 600
	maxShownFields  = 40
	maxShownItems   = 8 // of an array of plain values
)

// A Sample is a message as a mapping sees it, to show when the mapping matches
// nothing. Its texts are short and hold no control characters.
type Sample struct {
	Message string // as JSON, also for Avro and Protobuf
	Fields  []SampleField
	// Feed is a built-in feed that reads a price from the message, if there is one.
	Feed string
}

// A SampleField is a value and the path by which a rule finds it.
type SampleField struct{ Path, Value string }

// Describe shows a message and its fields. One that cannot be parsed has no fields.
func (d *Decoder) Describe(ctx context.Context, m Message) Sample {
	d.ctx, d.message = ctx, m
	if d.load(d.mapping.registry) != nil && d.load(nil) != nil {
		return Sample{Message: printable(m.Value, maxShownMessage)}
	}
	s := Sample{Message: printable(d.value.root.Text(), maxShownMessage)}
	s.addFields("", d.value.root)
	s.addFields("$key", d.loadKey())
	if d.value.original.Name != "" {
		s.Fields = append(s.Fields, SampleField{"$type", strconv.Quote(d.value.original.Name)})
	}
	m.Value = d.value.root.Text()
	s.Feed = matchingFeed(ctx, m)
	return s
}

// String gives the message on one line, and each field on another.
func (s Sample) String() string {
	var b strings.Builder
	b.WriteString(s.Message)
	width := 0
	for _, f := range s.Fields {
		width = max(width, utf8.RuneCountInString(f.Path))
	}
	for _, f := range s.Fields {
		fmt.Fprintf(&b, "\n  %-*s  %s", width, f.Path, f.Value)
	}
	return b.String()
}

func (s *Sample) addFields(path string, v jsondoc.Value) {
	if len(s.Fields) == maxShownFields || v.Kind() == jsondoc.Missing {
		return
	}
	if v.Len() == 0 {
		if path == "" {
			path = "."
		}
		s.Fields = append(s.Fields, SampleField{printable([]byte(path), 2*maxShownValue), show(v)})
		return
	}
	position := 0
	for child := range v.Children() {
		if v.Kind() == jsondoc.Object {
			s.addFields(joinPath(path, string(child.Name())), child)
			continue
		}
		s.addFields(joinPath(path, strconv.Itoa(position)), child)
		position++
		// In a list of events the first stands for all.
		if position == maxShownItems || (child.Kind() == jsondoc.Object && position == 1) {
			return
		}
	}
}

func joinPath(path, name string) string {
	switch {
	case name == "" || strings.ContainsAny(name, ".[]*^$={"):
		return path + `["` + name + `"]`
	case path == "":
		return name
	}
	return path + "." + name
}

// matchingFeed names the first built-in feed that reads a price from a message.
func matchingFeed(ctx context.Context, m Message) string {
	for _, name := range Feeds() {
		mapping := &Mapping{groups: builtInGroups()[feedFile(name)]}
		_, matched, err := mapping.NewDecoder().Decode(ctx, m, nil)
		if matched && (err == nil || errors.Is(err, ErrNoRecordTime)) {
			return name
		}
	}
	return ""
}

// show writes a value briefly, with quotes around a string.
func show(v jsondoc.Value) string {
	text := printable(v.Text(), maxShownValue)
	if v.Kind() == jsondoc.String {
		return `"` + text + `"`
	}
	return text
}

// printable cuts text to about limit bytes, and escapes what a terminal would not show as it is.
func printable(text []byte, limit int) string {
	var b strings.Builder
	for len(text) > 0 && b.Len() < limit {
		r, size := utf8.DecodeRune(text)
		if unicode.IsPrint(r) && (r != utf8.RuneError || size > 1) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.Quote(string(text[:size])), `"`))
		}
		text = text[size:]
	}
	if len(text) > 0 {
		b.WriteString("…")
	}
	return b.String()
}
