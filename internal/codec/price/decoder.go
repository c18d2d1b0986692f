package price

import (
	"bytes"
	"context"
	"errors"
	"regexp"
	"slices"

	"cotail/internal/codec/jsondoc"
)

// ErrUnavailable is wrapped by the error of a Decode that could not get a schema
// from the registry. The message is not at fault: wait, and decode it again.
var ErrUnavailable = errors.New("the schema registry is unavailable")

var byteOrderMark = []byte("\uFEFF")

// A Decoder reads messages by a Mapping. It is for one goroutine at a time.
type Decoder struct {
	mapping          *Mapping
	symbols          symbolCache
	symbolsByPattern map[*regexp.Regexp]symbolCache

	// These describe the message being read, and are kept to reuse their memory.
	message              Message
	root, keyValue       jsondoc.Value
	doc, keyDoc, textDoc jsondoc.Document
	text, filled         []byte
	events               []event
	taken                []jsondoc.Value // the events that earlier groups have read
}

// NewDecoder returns a Decoder of the mapping.
func (m *Mapping) NewDecoder() *Decoder {
	return &Decoder{mapping: m, symbols: symbolCache{}, symbolsByPattern: map[*regexp.Regexp]symbolCache{}}
}

// Decode appends the prices of a message to dst, including those to skip.
//
// Matched is false for a message that no rule matches, such as a heartbeat or a
// tombstone. An open candle matches, and gives no price.
//
// The error is an [*Error] if the message is broken. If only some of its events
// are, the prices of the others are returned too. Any other error is no fault of
// the message, and wraps [ErrUnavailable].
func (d *Decoder) Decode(ctx context.Context, m Message, dst []Price) (prices []Price, matched bool, err error) {
	groups := d.mapping.groups
	if _, isDefault := m.Header(DefaultShapeHeader); isDefault {
		groups = defaultShape()
	}
	if err := d.load(ctx, m); err != nil {
		return dst, false, err
	}
	d.taken = d.taken[:0]
	for i := range groups {
		earlier := len(d.taken)
		for _, e := range d.findEvents(groups[i].each) {
			if slices.Contains(d.taken[:earlier], e.value) {
				continue
			}
			var p Price
			isMatch, fault := d.readEvent(groups[i].rules, e, &p)
			if !isMatch {
				continue
			}
			matched = true
			d.taken = append(d.taken, e.value)
			if fault == nil && p.Symbol != "" {
				dst = append(dst, p)
			} else if fault != nil && err == nil {
				err = fault
			}
		}
	}
	return dst, matched, err
}

// load parses a message into d.root, which is missing for a tombstone.
func (d *Decoder) load(_ context.Context, m Message) error {
	d.message, d.root, d.keyValue = m, jsondoc.Value{}, jsondoc.Value{}
	if len(m.Value) == 0 {
		return nil
	}
	var err error
	d.root, err = d.doc.Parse(bytes.TrimPrefix(m.Value, byteOrderMark))
	if err != nil {
		return broken(BadEncoding, "the message is not JSON: %v", err)
	}
	return nil
}

// key returns the record's key: its JSON if it has any, and otherwise its text.
func (d *Decoder) key() jsondoc.Value {
	key := bytes.TrimPrefix(d.message.Key, byteOrderMark)
	if d.keyValue.Kind() != jsondoc.Missing || len(key) == 0 {
		return d.keyValue
	}
	if key[0] == '{' || key[0] == '[' || key[0] == '"' {
		d.keyValue, _ = d.keyDoc.Parse(key) // it is text after all if this fails
	}
	if d.keyValue.Kind() == jsondoc.Missing {
		d.keyValue = d.keyDoc.SetString(key)
	}
	return d.keyValue
}

// findEvents returns the events at the first path that has any.
func (d *Decoder) findEvents(each []path) []event {
	d.events = d.events[:0]
	if len(each) == 0 && d.root.Exists() {
		d.events = append(d.events, event{value: d.root})
	}
	for i := 0; i < len(each) && len(d.events) == 0; i++ {
		d.events = appendEvents(d.events, event{value: d.root}, each[i].steps)
	}
	return d.events
}

// readEvent fills in p by the first rule that matches. It leaves the symbol empty
// for an open candle.
func (d *Decoder) readEvent(rules []*rule, e event, p *Price) (matched bool, err *Error) {
	var lacksPrice *rule // the first rule that chose the event by "when", and found no price in it
	for _, r := range rules {
		if !d.applies(r, e) {
			continue
		}
		*p = Price{}
		found, err := d.readValue(&r.price, e, p)
		if found && err == nil {
			err = d.readSymbolAndTime(r, e, p)
		}
		if found {
			return true, err
		}
		if lacksPrice == nil && len(r.when) > 0 {
			lacksPrice = r
		}
	}
	if lacksPrice != nil {
		return true, broken(BadPrice, "the price is missing: it must be in %v", lacksPrice.price.fields())
	}
	return false, nil
}

func (d *Decoder) readSymbolAndTime(r *rule, e event, p *Price) (err *Error) {
	if len(r.closed) > 0 {
		flag, _ := d.find(r.closed, e)
		if flag.Kind() == jsondoc.Missing {
			return broken(BadTime, "the candle does not say whether it is closed: that must be in %v", r.closed)
		}
		if !isClosed(flag) {
			return nil
		}
	}
	p.Symbol, err = d.readSymbol(&r.symbol, e)
	if err != nil {
		return err
	}
	return d.readTime(&r.time, e, p)
}
