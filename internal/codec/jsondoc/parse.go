// Package jsondoc indexes a JSON text in one pass, so that its values can be
// looked up in any order. A reused Document does not allocate.
//
// The price stage must fetch, decode and make bars in half the time that fetching
// and encoding/json take, and must refuse what is not JSON. The libraries that are
// fast enough validate in a pass of their own. To validate a trade and find its
// fields, gjson 1.21 and fastjson 1.6 took 1.9 to 2.8 times as long as this package.
package jsondoc

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
)

const (
	maxDepth   = 100
	usualNodes = 32
)

// A Document is a parsed JSON text. It refers to the text and does not copy it.
// Its values are valid until the next call of Parse or SetString.
type Document struct {
	text      []byte
	nodes     []node // in the order of the text: a container comes before its children
	unescaped []byte

	embedded map[int32]Value // what Embedded gave, by the string's node
	spare    []*Document     // for embedded texts; the first len(embedded) are in use
}

type node struct {
	name, text span  // inside the quotes; the name is empty unless it is a member of an object
	next       int32 // the first node that is not this one or inside it
	kind       Kind
}

// A span is a piece of the document's text.
type span struct {
	start, end int32
	form       spanForm
}

type spanForm uint8

const (
	plain     spanForm = iota
	escaped            // it has escapes, and has not been read yet
	unescaped          // it had, and now lies in Document.unescaped
)

// Parse indexes text and returns its top value.
func (d *Document) Parse(text []byte) (Value, error) {
	if d.nodes == nil {
		d.nodes = make([]node, 0, usualNodes)
	}
	d.text, d.nodes, d.unescaped = text, append(d.nodes[:0], node{}), d.unescaped[:0]
	d.clearEmbedded()
	if len(text) > math.MaxInt32 {
		return Value{}, errors.New("it is larger than 2 GiB")
	}
	end := d.parseValue(skipSpace(text, 0), 0)
	if end < 0 || skipSpace(text, end) != len(text) {
		return Value{}, syntaxError(text)
	}
	return d.value(0), nil
}

// SetString makes the document a single string with the given content.
func (d *Document) SetString(content []byte) Value {
	d.text, d.nodes = content, append(d.nodes[:0], node{kind: String, text: span{end: int32(len(content))}, next: 1})
	d.clearEmbedded()
	return d.value(0)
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
	var kind Kind
	var end int
	switch at(s, i) {
	case '"':
		end, form := skipString(s, i)
		n := &d.nodes[self]
		n.kind, n.text, n.next = String, span{int32(i + 1), int32(end - 1), form}, int32(self+1)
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
		kind, end = Number, skipNumber(s, i)
	}
	n := &d.nodes[self]
	n.kind, n.text, n.next = kind, span{start: int32(i), end: int32(end)}, int32(len(d.nodes))
	return end
}

func (d *Document) parseObject(i, depth int) int {
	s := d.text
	i = skipSpace(s, i+1)
	if at(s, i) == '}' {
		return i + 1
	}
	for depth <= maxDepth && at(s, i) == '"' {
		nameEnd, form := skipString(s, i)
		colon := skipSpace(s, nameEnd)
		if at(s, colon) != ':' {
			return -1
		}
		d.nodes = append(d.nodes, node{name: span{int32(i + 1), int32(nameEnd - 1), form}})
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
