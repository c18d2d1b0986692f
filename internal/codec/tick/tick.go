// Package tick reads and writes the JSON of the tick topic.
package tick

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"
	"unicode/utf8"

	"cotail/internal/codec/jsondoc"
	"cotail/internal/codec/timestamp"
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

// documents spares each tick the memory of its parse.
var documents = sync.Pool{New: func() any { return new(jsondoc.Document) }}

// fields holds the known fields of a tick.
type fields struct{ pair, time, seq, x, y, warmUp jsondoc.Value }

// Decode reads a record of the tick topic. Its error says what to correct.
func Decode(key, value []byte) (Message, error) {
	// The first line of a file saved on Windows starts with a byte-order mark.
	key, value = bytes.TrimPrefix(key, byteOrderMark), bytes.TrimPrefix(value, byteOrderMark)
	doc := documents.Get().(*jsondoc.Document)
	defer documents.Put(doc)
	root, err := doc.Parse(value)
	if err != nil {
		return Message{}, fmt.Errorf("the message is not JSON: %w", err)
	}
	if root.Kind() != jsondoc.Object {
		return Message{}, errors.New(`the message is not a JSON object: send one tick a message, with "time", "x" and "y"`)
	}
	var f fields
	for member := range root.Children() {
		f.set(member)
	}
	return f.message(key)
}

func (f *fields) set(member jsondoc.Value) {
	switch string(member.Name()) {
	case "pair":
		f.pair = member
	case "time":
		f.time = member
	case "seq":
		f.seq = member
	case "x":
		f.x = member
	case "y":
		f.y = member
	case "warm_up":
		f.warmUp = member
	}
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
	if f.seq.Exists() {
		m.Seq, err = strconv.ParseInt(string(f.seq.Text()), 10, 64)
		if err != nil || f.seq.Kind() != jsondoc.Number {
			return Message{}, wrong("seq", f.seq, "a whole number")
		}
	}
	if f.warmUp.Exists() && f.warmUp.Kind() != jsondoc.Bool {
		return Message{}, wrong("warm_up", f.warmUp, "true or false")
	}
	m.WarmUp = string(f.warmUp.Text()) == "true"
	return m, nil
}

func readPair(v jsondoc.Value, key []byte) ([]byte, error) {
	if v.Exists() && v.Kind() != jsondoc.String {
		return nil, wrong("pair", v, "a string")
	}
	name := key
	if !v.IsEmpty() {
		name = v.DetachedText()
	}
	if len(name) == 0 {
		return nil, errors.New(`"pair" is missing, and the record has no key to stand for it`)
	}
	if !utf8.Valid(name) {
		return nil, errors.New("the pair's name is not UTF-8")
	}
	return name, nil
}

func readTime(v jsondoc.Value) (time.Time, error) {
	t, ok := timestamp.Parse(v.Text(), 0, time.UTC)
	if !ok {
		return t, wrong("time", v, timestamp.Forms)
	}
	if !timestamp.InRange(t) {
		return t, wrong("time", v, timestamp.Range)
	}
	return t.UTC(), nil
}

func readReturn(name string, v jsondoc.Value) (float64, error) {
	value, err := strconv.ParseFloat(string(v.Text()), 64)
	if err != nil || v.Kind() != jsondoc.Number {
		return 0, wrong(name, v, "a return as a finite number, such as -0.012")
	}
	return value, nil
}

func wrong(name string, v jsondoc.Value, want string) error {
	if !v.Exists() {
		return fmt.Errorf("%q is missing: it must be %s", name, want)
	}
	text := v.Text()
	if v.Kind() == jsondoc.String {
		text = jsondoc.AppendString(nil, text)
	}
	return fmt.Errorf("%q is %.60s: it must be %s", name, text, want)
}

// Append adds the JSON of a tick to dst. X and Y must be finite.
func Append(dst []byte, m Message) []byte {
	dst = jsondoc.AppendString(append(dst, `{"pair":`...), m.Pair)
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
