package price

import (
	"strconv"

	"cotail/internal/codec/jsondoc"
)

const maxDecimals = 38 // the most that SQL's decimals have

// A scale turns the numbers of a feed into prices.
type scale struct {
	fixedDecimals      int
	decimals, exponent field
	multiplier         float64
}

func (c *compiler) scale(r *Rule) scale {
	s := scale{exponent: c.field("exponent", r.Exponent), multiplier: 1}
	if r.Multiplier != nil {
		s.multiplier = *r.Multiplier
	}
	if s.multiplier <= 0 {
		c.fail("multiplier", "%g is out of range; give a positive number, such as 0.03125 for 32nds", s.multiplier)
	}
	if r.Decimals == "" {
		return s
	}
	if !jsondoc.IsNumber([]byte(r.Decimals)) {
		s.decimals = c.field("decimals", List{r.Decimals})
		return s
	}
	var err error
	s.fixedDecimals, err = strconv.Atoi(r.Decimals)
	if err != nil || s.fixedDecimals < 0 || s.fixedDecimals > maxDecimals {
		c.fail("decimals", "%s is out of range; give the number of decimal places, from 0 to %d", r.Decimals, maxDecimals)
	}
	return s
}

func (s *scale) isInEvent() bool { return len(s.decimals) > 0 || len(s.exponent) > 0 }

// readExponent returns the power of ten that the event's prices are multiplied by.
func (d *Decoder) readExponent(s *scale, e event) (int, *Error) {
	if !s.isInEvent() {
		return -s.fixedDecimals, nil
	}
	decimals, err := d.readInteger(s.decimals, e, "number of decimals")
	if err != nil {
		return 0, err
	}
	exponent, err := d.readInteger(s.exponent, e, "exponent")
	return exponent - decimals - s.fixedDecimals, err
}

// readInteger returns 0 for a field that the rule does not have.
func (d *Decoder) readInteger(f field, e event, what string) (int, *Error) {
	if len(f) == 0 {
		return 0, nil
	}
	v, from := d.find(f, e)
	if v.IsEmpty() {
		return 0, broken(BadPrice, "the price's %s is missing: it must be in %v", what, f)
	}
	n, ok := optionalInt(unwrap(v))
	if !ok {
		return 0, wrong(BadPrice, from, v, "a whole number")
	}
	return n, nil
}
