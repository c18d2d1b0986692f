// Package tick reads and writes the JSON of the tick topic.
package tick

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"
	"unicode/utf8"
)

// A Message is a decoded tick.
type Message struct {
	Pair   []byte // may point into the record, so that a known pair costs no allocation
	Time   time.Time
	Seq    int64
	X, Y   float64
	WarmUp bool
}

var byteOrderMark = []byte("\uFEFF")

// fields holds the JSON text of each known field, or nil.
type fields struct{ pair, time, seq, x, y, warmUp []byte }

func (f *fields) set(name, value []byte) {
	if string(value) == "null" {
		value = nil
	}
	switch string(name) {
	case "pair":
		f.pair = value
	case "time":
		f.time = value
	case "seq":
		f.seq = value
	case "x":
		f.x = value
	case "y":
		f.y = value
	case "warm_up":
		f.warmUp = value
	}
}

// Decode reads a record of the tick topic. Its error says what to correct.
func Decode(key, value []byte) (Message, error) {
	// The first line of a file saved on Windows starts with a byte-order mark.
	key, value = bytes.TrimPrefix(key, byteOrderMark), bytes.TrimPrefix(value, byteOrderMark)
	f, ok := scanFlat(value)
	if !ok {
		var err error
		if f, err = scanAny(value); err != nil {
			return Message{}, err
		}
	}
	return f.message(key)
}

// scanAny finds the fields of any JSON object.
func scanAny(value []byte) (f fields, err error) {
	var object map[string]json.RawMessage
	err = json.Unmarshal(value, &object)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return f, fmt.Errorf("the message is not JSON: %w", syntax)
	}
	if err != nil || object == nil {
		return f, errors.New(`the message is not a JSON object: send one tick a message, with "time", "x" and "y"`)
	}
	for name, text := range object {
		f.set([]byte(name), text)
	}
	return f, nil
}

func (f *fields) message(key []byte) (m Message, err error) {
	if m.Pair, err = readPair(f.pair, key); err != nil {
		return Message{}, err
	}
	if m.Time, err = readTime(f.time); err != nil {
		return Message{}, err
	}
	if m.X, err = readReturn("x", f.x); err != nil {
		return Message{}, err
	}
	if m.Y, err = readReturn("y", f.y); err != nil {
		return Message{}, err
	}
	if f.seq != nil {
		if m.Seq, err = strconv.ParseInt(string(f.seq), 10, 64); err != nil {
			return Message{}, wrong("seq", f.seq, "a whole number")
		}
	}
	m.WarmUp = string(f.warmUp) == "true"
	if f.warmUp != nil && !m.WarmUp && string(f.warmUp) != "false" {
		return Message{}, wrong("warm_up", f.warmUp, "true or false")
	}
	return m, nil
}

func readPair(text, key []byte) ([]byte, error) {
	name, isString := unquote(text)
	if text != nil && !isString {
		return nil, wrong("pair", text, "a string")
	}
	if len(name) == 0 {
		name = key
	}
	if len(name) == 0 {
		return nil, errors.New(`"pair" is missing, and the record has no key to stand for it`)
	}
	if !utf8.Valid(name) {
		return nil, errors.New("the pair's name is not UTF-8")
	}
	return name, nil
}

func readReturn(name string, text []byte) (float64, error) {
	// Of valid JSON, ParseFloat takes only numbers, and none that overflow.
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return 0, wrong(name, text, "a return as a finite number, such as -0.012")
	}
	return value, nil
}

// unquote returns the content of text if that is a JSON string.
func unquote(text []byte) ([]byte, bool) {
	if len(text) < 2 || text[0] != '"' {
		return nil, false
	}
	if bytes.IndexByte(text, '\\') < 0 {
		return text[1 : len(text)-1], true
	}
	var s string
	err := json.Unmarshal(text, &s)
	return []byte(s), err == nil
}

func wrong(name string, text []byte, want string) error {
	if text == nil {
		return fmt.Errorf("%q is missing: it must be %s", name, want)
	}
	return fmt.Errorf("%q is %.60s: it must be %s", name, text, want)
}

// Append adds the JSON of a tick to dst. X and Y must be finite.
func Append(dst []byte, m Message) []byte {
	dst = append(dst, `{"pair":`...)
	if end, plain := plainText(m.Pair, 0); plain && end == len(m.Pair) {
		dst = append(append(append(dst, '"'), m.Pair...), '"')
	} else {
		quoted, _ := json.Marshal(string(m.Pair)) // a string cannot fail
		dst = append(dst, quoted...)
	}
	dst = m.Time.UTC().AppendFormat(append(dst, `,"time":"`...), time.RFC3339Nano)
	dst = strconv.AppendFloat(append(dst, `","x":`...), m.X, 'g', -1, 64)
	dst = strconv.AppendFloat(append(dst, `,"y":`...), m.Y, 'g', -1, 64)
	if m.Seq != 0 {
		dst = strconv.AppendInt(append(dst, `,"seq":`...), m.Seq, 10)
	}
	if m.WarmUp {
		dst = append(dst, `,"warm_up":true`...)
	}
	return append(dst, '}')
}
