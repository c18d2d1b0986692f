package price

import (
	"bytes"
	"math"

	"cotail/internal/codec/jsondoc"
)

type priceReader struct {
	price, bid, ask field
	scale           scale
	base64          bool
	noPrice         []pattern
}

func (c *compiler) priceReader(r *Rule) priceReader {
	hasBid, hasAsk := len(r.Bid) > 0, len(r.Ask) > 0
	switch {
	case hasBid && !hasAsk:
		c.fail("ask", "is missing; a quote needs both bid and ask")
	case hasAsk && !hasBid:
		c.fail("bid", "is missing; a quote needs both bid and ask")
	case !hasBid && len(r.Price) == 0:
		c.fail("price", "is missing; give its path, or those of bid and ask")
	case r.Encoding != "" && r.Encoding != "base64":
		c.fail("encoding", "%q is not an encoding of prices; use base64, or remove the key", r.Encoding)
	}
	return priceReader{
		price:   c.field("price", r.Price),
		bid:     c.field("bid", r.Bid),
		ask:     c.field("ask", r.Ask),
		scale:   c.scale(r),
		base64:  r.Encoding == "base64",
		noPrice: parsePatterns(r.NoPrice),
	}
}

// readValue fills in the value of p, or the reason to skip it. It reports false
// if the event has none of the rule's price fields.
func (d *Decoder) readValue(r *priceReader, e event, p *Price) (found bool, err *Error) {
	price, hasPrice, err := d.readNumber(r, r.price, e)
	if err != nil || price > 0 {
		p.Value = price
		return true, err
	}
	bid, hasBid, err := d.readNumber(r, r.bid, e)
	if err != nil {
		return true, err
	}
	ask, hasAsk, err := d.readNumber(r, r.ask, e)
	if err != nil {
		return true, err
	}
	// A schema with fields for both trades and quotes has null or 0 in those it does not use.
	isQuote := bid > 0 || ask > 0 || !hasPrice
	switch {
	case price < 0:
		p.Value, p.Skip = price, Negative
	case isQuote:
		p.Value, p.Skip = mid(bid, ask)
	case price == 0:
		p.Skip = Zero
	default:
		p.Skip = Empty
	}
	return hasPrice || hasBid || hasAsk, nil
}

// mid takes a side that is NaN or 0 as absent.
func mid(bid, ask float64) (float64, Skip) {
	switch {
	case bid < 0 || ask < 0:
		return 0, Negative
	case !(bid > 0 && ask > 0):
		return 0, OneSided
	case bid > ask:
		return 0, Crossed
	}
	return max(bid, bid/2+ask/2), 0 // halved first, so that the sum cannot overflow
}

// readNumber returns NaN for a field that is missing or empty.
func (d *Decoder) readNumber(r *priceReader, f field, e event) (number float64, found bool, err *Error) {
	if len(f) == 0 {
		return math.NaN(), false, nil
	}
	v, from := d.find(f, e)
	if v.IsEmpty() || matchesAny(r.noPrice, v) {
		return math.NaN(), v.Kind() != jsondoc.Missing, nil
	}
	exponent, err := d.readExponent(&r.scale, e)
	if err != nil {
		return 0, true, err
	}
	if r.scale.isInEvent() {
		v, from = d.find(f, e) // reading the exponent may have reused the memory of a header or a template
	}
	number, ok := parseNumber(v, exponent, r.base64)
	number *= r.scale.multiplier
	switch {
	case ok && !math.IsInf(number, 0):
		return number, true, nil
	case r.base64:
		return 0, true, wrong(BadPrice, from, v, "a decimal in base64")
	case bytes.EqualFold(v.Text(), []byte("NaN")):
		return math.NaN(), true, nil
	}
	return 0, true, wrong(BadPrice, from, v, "a finite number, such as 581.25")
}

// fields names the price fields in an error.
func (r *priceReader) fields() string {
	quote := r.bid.String() + " and " + r.ask.String()
	switch {
	case len(r.bid) == 0:
		return r.price.String()
	case len(r.price) == 0:
		return quote
	}
	return r.price.String() + ", or in " + quote
}
