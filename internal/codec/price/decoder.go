package price

import (
	"cmp"
	"context"
	"regexp"
	"slices"

	"cotail/internal/codec/jsondoc"
	"cotail/internal/codec/registry"
	"cotail/internal/codec/timestamp"
)

// ErrUnavailable is wrapped by the error of a Decode that could not get a schema
// from the registry. The message is not at fault: wait, and decode it again.
var ErrUnavailable = registry.ErrUnavailable

// A Decoder reads messages by a Mapping. It is for one goroutine at a time.
type Decoder struct {
	mapping          *Mapping
	symbols          symbolCache
	symbolsByPattern map[*regexp.Regexp]symbolCache
	times            timestamp.Cache

	// These describe the message being read, and are kept to reuse their memory.
	ctx          context.Context // for the key's schema, which is fetched only if a rule reads the key
	message      Message
	key, value   part
	keyErr       error
	textDoc      jsondoc.Document
	text, filled []byte
	events       []event
	taken        []jsondoc.Value // the events that earlier groups have read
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
	d.ctx, d.message = ctx, m
	groups, client := d.mapping.groups, d.mapping.registry
	if _, isDefault := m.Header(DefaultShapeHeader); isDefault {
		groups, client = defaultShape(), nil
	}
	if err := d.load(client); err != nil {
		return dst, false, err
	}
	prices, matched, fault := d.readEvents(groups, dst)
	switch {
	case d.keyErr != nil:
		return dst, false, d.keyErr
	case fault != nil:
		return prices, matched, fault
	}
	return prices, matched, nil
}

// readEvents also returns the first fault in an event.
func (d *Decoder) readEvents(groups []group, dst []Price) (prices []Price, matched bool, first *Error) {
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
			matched, first = true, cmp.Or(first, fault)
			d.taken = append(d.taken, e.value)
			if fault == nil && p.Symbol != "" {
				dst = append(dst, p)
			}
		}
	}
	return dst, matched, first
}

// findEvents returns the events at the first path that has any.
func (d *Decoder) findEvents(each []path) []event {
	d.events = d.events[:0]
	if len(each) == 0 && d.value.root.Exists() {
		d.events = append(d.events, event{value: d.value.root})
	}
	for i := 0; i < len(each) && len(d.events) == 0; i++ {
		d.events = appendEvents(d.events, event{value: d.value.root}, each[i].steps)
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
		if found && (p.Skip == Zero || p.Skip == Empty) && !d.hasSymbol(&r.symbol, e) {
			continue // a heartbeat whose schema gives it every field of a price
		}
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
