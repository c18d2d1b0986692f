// Package jsondoc indexes a JSON text in one pass, so that its values can be
// looked up in any order. A reused Document does not allocate.
package jsondoc

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
)

const maxDepth = 100

// A Document is a parsed JSON text. It refers to the text and does not copy it.
// Its values are valid until the next call of Parse or SetString.
type Document struct {
	text      []byte
	nodes     []node // in the order of the text: a container comes before its children
	unescaped []byte
}

type node struct {
	nameStart, nameEnd int32 // inside the quotes; both 0 unless it is a member of an object
	start, end         int32 // inside the quotes for a string
	next               int32 // the first node that is not this one or inside it
	kind               Kind
	escaped            bool
	nameEscaped        bool
}

// Parse indexes text and returns its top value.
func (d *Document) Parse(text []byte) (Value, error) {
	d.text, d.nodes, d.unescaped = text, append(d.nodes[:0], node{}), d.unescaped[:0]
	if len(text) > math.MaxInt32 {
		return Value{}, errors.New("it is larger than 2 GiB")
	}
	end := d.parseValue(skipSpace(text, 0), 0)
	if end < 0 || skipSpace(text, end) != len(text) {
		return Value{}, syntaxError(text)
	}
	return Value{d, 0}, nil
}

// SetString makes the document a single string with the given content.
func (d *Document) SetString(content []byte) Value {
	d.text, d.nodes = content, append(d.nodes[:0], node{kind: String, end: int32(len(content)), next: 1})
	return Value{d, 0}
}

// syntaxError has encoding/json word the fault, which keeps the scanner small.
func syntaxError(text []byte) error {
	err := json.Unmarshal(text, new(json.RawMessage))
	if err == nil {
		return fmt.Errorf("it is nested more than %d deep", maxDepth)
	}
	return err
}

// The parse and skip functions return the index after what starts at i, or -1
// if something else starts there.

// parseValue fills in the last node, which the caller has appended.
func (d *Document) parseValue(i, depth int) int {
	s, self := d.text, len(d.nodes)-1
	kind, end := Number, 0
	switch at(s, i) {
	case '"':
		n := &d.nodes[self]
		end, n.escaped = skipString(s, i)
		n.kind, n.start, n.end, n.next = String, int32(i+1), int32(end-1), int32(self+1)
		return end
	case '{':
		kind, end = Object, d.parseObject(i, depth+1)
	case '[':
		kind, end = Array, d.parseArray(i, depth+1)
	case 't':
		kind, end = Bool, skipWord(s, i, "true")
	case 'f':
		kind, end = Bool, skipWord(s, i, "false")
	case 'n':
		kind, end = Null, skipWord(s, i, "null")
	default:
		end = skipNumber(s, i)
	}
	n := &d.nodes[self]
	n.kind, n.start, n.end, n.next = kind, int32(i), int32(end), int32(len(d.nodes))
	return end
}

func (d *Document) parseObject(i, depth int) int {
	s := d.text
	i = skipSpace(s, i+1)
	if at(s, i) == '}' {
		return i + 1
	}
	for depth <= maxDepth && at(s, i) == '"' {
		nameEnd, escaped := skipString(s, i)
		colon := skipSpace(s, nameEnd)
		if at(s, colon) != ':' {
			return -1
		}
		d.nodes = append(d.nodes, node{nameStart: int32(i + 1), nameEnd: int32(nameEnd - 1), nameEscaped: escaped})
		i = skipSpace(s, d.parseValue(skipSpace(s, colon+1), depth))
		switch at(s, i) {
		case '}':
			return i + 1
		case ',':
			i = skipSpace(s, i+1)
		default:
			return -1
		}
	}
	return -1
}

func (d *Document) parseArray(i, depth int) int {
	s := d.text
	i = skipSpace(s, i+1)
	if at(s, i) == ']' {
		return i + 1
	}
	for depth <= maxDepth {
		d.nodes = append(d.nodes, node{})
		i = skipSpace(s, d.parseValue(i, depth))
		switch at(s, i) {
		case ']':
			return i + 1
		case ',':
			i = skipSpace(s, i+1)
		default:
			return -1
		}
	}
	return -1
}
