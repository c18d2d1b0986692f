package price

import (
	"bytes"
	"math"

	"cotail/internal/codec/jsondoc"
)

const maxDecimals = 38 // the most that SQL's decimals have

type priceReader struct {
	price, bid, ask field
	exponent        field
	decimals        int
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
	case r.Decimals < 0 || r.Decimals > maxDecimals:
		c.fail("decimals", "%d is out of range; give the number of decimal places, from 0 to %d", r.Decimals, maxDecimals)
	case r.Encoding != "" && r.Encoding != "base64":
		c.fail("encoding", "%q is not an encoding of prices; use base64, or remove the key", r.Encoding)
	}
	return priceReader{
		price:    c.field("price", r.Price),
		bid:      c.field("bid", r.Bid),
		ask:      c.field("ask", r.Ask),
		exponent: c.field("exponent", r.Exponent),
		decimals: r.Decimals,
		base64:   r.Encoding == "base64",
		noPrice:  parsePatterns(r.NoPrice),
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
	exponent, exponentErr := d.readExponent(r, e)
	v, from := d.find(f, e)
	if isEmpty(v) || matchesAny(r.noPrice, v) {
		return math.NaN(), v.Kind() != jsondoc.Missing, nil
	}
	if exponentErr != nil {
		return 0, true, exponentErr
	}
	number, ok := parseNumber(v, exponent, r.base64)
	switch {
	case ok:
		return number, true, nil
	case r.base64:
		return 0, true, wrong(BadPrice, from, v, "a decimal in base64")
	case bytes.EqualFold(v.Text(), []byte("NaN")):
		return math.NaN(), true, nil
	}
	return 0, true, wrong(BadPrice, from, v, "a finite number, such as 581.25")
}

// readExponent returns the power of ten that the event's prices are multiplied by.
func (d *Decoder) readExponent(r *priceReader, e event) (int, *Error) {
	if len(r.exponent) == 0 {
		return -r.decimals, nil
	}
	v, from := d.find(r.exponent, e)
	if isEmpty(v) {
		return 0, broken(BadPrice, "the price's exponent is missing: it must be in %v", r.exponent)
	}
	exponent, ok := optionalInt(unwrap(v))
	if !ok {
		return 0, wrong(BadPrice, from, v, "a whole number, such as -8")
	}
	return exponent - r.decimals, nil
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
