package jsondoc

import (
	"bytes"
	"iter"
)

// Kind is the type of a JSON value.
type Kind uint8

// Missing is the kind of a value that a lookup did not find.
const (
	Missing Kind = iota
	Null
	Bool
	Number
	String
	Array
	Object
)

// A Value is a value in a Document. The zero Value is missing, and so is every
// lookup in it.
type Value struct {
	doc   *Document
	index int32
	kind  Kind
}

func (d *Document) value(index int32) Value { return Value{d, index, d.nodes[index].kind} }

// Kind returns the value's type.
func (v Value) Kind() Kind { return v.kind }

// Exists reports whether the value is neither missing nor null.
func (v Value) Exists() bool { return v.Kind() > Null }

// IsEmpty reports whether the value is missing, null or the empty string.
func (v Value) IsEmpty() bool {
	if v.kind != String {
		return v.kind <= Null
	}
	text := &v.doc.nodes[v.index].text
	return text.start == text.end
}

// Text returns the content of a string, or the JSON of any other value.
func (v Value) Text() []byte {
	if v.doc == nil {
		return nil
	}
	return v.doc.content(&v.doc.nodes[v.index].text)
}

// DetachedText is Text that stays valid when the Document is reused, for as long
// as the text that was parsed does.
func (v Value) DetachedText() []byte {
	text := v.Text()
	if v.doc != nil && v.doc.nodes[v.index].text.form != plain {
		return bytes.Clone(text)
	}
	return text
}

// Name returns the value's name in its object.
func (v Value) Name() []byte {
	if v.doc == nil {
		return nil
	}
	return v.doc.content(&v.doc.nodes[v.index].name)
}

// Member returns the first member of an object with the given name.
func (v Value) Member(name string) Value {
	if v.Kind() != Object {
		return Value{}
	}
	nodes, text := v.doc.nodes, v.doc.text
	for i, end := v.index+1, nodes[v.index].next; i < end; i = nodes[i].next {
		n := &nodes[i].name
		if n.form != plain {
			if string(v.doc.content(n)) == name {
				return v.doc.value(i)
			}
			continue
		}
		// Comparing the first byte spares most calls of the string comparison.
		if int(n.end-n.start) != len(name) || (name != "" && text[n.start] != name[0]) {
			continue
		}
		if len(name) == 1 || string(text[n.start:n.end]) == name {
			return v.doc.value(i)
		}
	}
	return Value{}
}

// Children returns the elements of an array, or the members of an object.
func (v Value) Children() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if v.doc == nil {
			return
		}
		nodes := v.doc.nodes
		for i := v.index + 1; i < nodes[v.index].next; i = nodes[i].next {
			if !yield(v.doc.value(i)) {
				return
			}
		}
	}
}

// Len returns the number of children.
func (v Value) Len() int {
	n := 0
	for range v.Children() {
		n++
	}
	return n
}

// Child returns the child at a position from 0, or from the end if it is negative.
func (v Value) Child(position int) Value {
	if position < 0 {
		position += v.Len()
	}
	for child := range v.Children() {
		if position == 0 {
			return child
		}
		position--
	}
	return Value{}
}

// Enclosing returns the nearest object that has the value inside it.
func (v Value) Enclosing() Value {
	for i := v.index - 1; i >= 0; i-- {
		n := &v.doc.nodes[i]
		if n.kind == Object && n.next > v.index {
			return v.doc.value(i)
		}
	}
	return Value{}
}

// Embedded returns the object or array whose JSON is the content of a string,
// or else the value itself.
func (v Value) Embedded() Value {
	if v.Kind() != String {
		return v
	}
	d, text := v.doc, v.Text()
	if first := at(text, skipSpace(text, 0)); first != '{' && first != '[' {
		return v
	}
	if known, ok := d.embedded[v.index]; ok {
		return known
	}
	if d.embedded == nil {
		d.embedded = map[int32]Value{}
	}
	if len(d.embedded) == len(d.spare) {
		d.spare = append(d.spare, new(Document))
	}
	inner, err := d.spare[len(d.embedded)].Parse(text)
	if err != nil {
		inner = v
	}
	d.embedded[v.index] = inner
	return inner
}

func (d *Document) clearEmbedded() {
	if len(d.embedded) > 0 {
		clear(d.embedded)
	}
}
