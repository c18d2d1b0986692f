package price

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"cotail/internal/codec/jsondoc"
)

// A field is where a rule finds one value: in the first of its choices that has one.
type field []choice

// A choice is a path, or a template that joins the values of several.
type choice struct {
	text     string // as it was written
	path     path
	template []templatePart
}

// A templatePart is fixed text, followed by a value unless it is the last part.
type templatePart struct {
	text string
	path path
}

func (c *compiler) field(key string, texts List) field {
	var f field
	for _, text := range texts {
		parsed, err := parseChoice(text)
		if err != nil {
			c.fail(key, "%w", err)
		}
		f = append(f, parsed)
	}
	return f
}

// parseChoice reads a path, a template such as {base}-{quote}, or fixed text such as =SPY.
func parseChoice(text string) (choice, error) {
	rest, isFixed := strings.CutPrefix(text, "=")
	if !isFixed && !strings.Contains(text, "{") {
		p, err := parseValuePath(text)
		return choice{text: text, path: p}, err
	}
	c := choice{text: text}
	for {
		before, after, opens := strings.Cut(rest, "{")
		if !opens {
			c.template = append(c.template, templatePart{text: before})
			return c, nil
		}
		inside, after, closes := strings.Cut(after, "}")
		if !closes {
			return c, fmt.Errorf("%q lacks a closing brace; write a template as {base}-{quote}", text)
		}
		p, err := parseValuePath(inside)
		if err != nil {
			return c, err
		}
		c.template, rest = append(c.template, templatePart{before, p}), after
	}
}

func parseValuePath(text string) (path, error) {
	p, err := parsePath(text)
	if err == nil && slices.ContainsFunc(p.steps, isWildcard) {
		return p, fmt.Errorf(`%q leads to many values; give the list under "each", and here the path inside one of its items`, text)
	}
	return p, err
}

// find returns the field's value and the choice that gave it. If no choice has a
// value, the result is an empty one that the event has, or else missing.
func (d *Decoder) find(f field, e event) (found jsondoc.Value, from *choice) {
	for i := range f {
		c := &f[i]
		var v jsondoc.Value
		if c.template == nil {
			v = d.follow(&c.path, e)
		} else {
			v = d.fill(c.template, e)
		}
		if !v.IsEmpty() {
			return v, c
		}
		if v.Kind() != jsondoc.Missing {
			found, from = v, c
		}
	}
	return found, from
}

// follow returns the value at a path. One that is not part of the message or its
// key is valid only until the next call.
func (d *Decoder) follow(p *path, e event) jsondoc.Value {
	if p.member != "" && e.value.Kind() == jsondoc.Object {
		return e.value.Member(p.member)
	}
	v := e.value
	if p.origin != fromEvent {
		v = d.originValue(p, e)
	}
	for i := range p.steps {
		v = p.steps[i].apply(v)
	}
	return v
}

func (d *Decoder) originValue(p *path, e event) jsondoc.Value {
	switch p.origin {
	case fromMessage:
		return d.value.root
	case fromKey:
		return d.loadKey()
	case fromHeader:
		value, _ := d.message.Header(p.header)
		d.text = append(d.text[:0], value...)
	case fromTopic:
		d.text = append(d.text[:0], d.message.Topic...)
	case fromType:
		d.text = append(d.text[:0], d.value.original.Name...)
	case fromName:
		d.text = append(d.text[:0], e.named.Name()...)
	case fromRecordTime:
		if d.message.Time.IsZero() {
			return jsondoc.Value{}
		}
		d.text = d.message.Time.UTC().AppendFormat(d.text[:0], time.RFC3339Nano)
	}
	if len(d.text) == 0 {
		return jsondoc.Value{}
	}
	return d.textDoc.SetString(d.text)
}

// fill returns a template's text, which is missing if one of its values is.
func (d *Decoder) fill(template []templatePart, e event) jsondoc.Value {
	d.filled = d.filled[:0]
	for i := range template {
		d.filled = append(d.filled, template[i].text...)
		if i == len(template)-1 {
			break
		}
		v := unwrap(d.follow(&template[i].path, e))
		if v.IsEmpty() {
			return jsondoc.Value{}
		}
		d.filled = append(d.filled, v.Text()...)
	}
	return d.textDoc.SetString(d.filled)
}

// unwrap takes a value out of an object that has nothing else. That is how JSON
// has an Avro union ({"double":1.5}), a Protobuf wrapper or a one-column key.
func unwrap(v jsondoc.Value) jsondoc.Value {
	for v.Kind() == jsondoc.Object && v.Len() == 1 {
		v = v.Child(0)
	}
	return v
}

// String names the field in an error.
func (f field) String() string {
	names := make([]string, len(f))
	for i := range f {
		names[i] = f[i].String()
	}
	return strings.Join(names, " or ")
}

func (c *choice) String() string {
	switch c.text {
	case "$key":
		return "the record's key"
	case "$time":
		return "the record's time"
	}
	return strconv.Quote(c.text)
}

// wrong is the error for a value that is not what its field needs.
func wrong(reason Reason, from *choice, v jsondoc.Value, want string) *Error {
	return broken(reason, "%v is %s: it must be %s", from, show(v), want)
}
