package price

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"cotail/internal/codec/jsondoc"
)

// A condition holds if the value at its path matches one of its patterns.
type condition struct {
	path     path
	patterns []pattern
}

// A pattern is text in which * stands for any text. One that is a number also
// matches other ways to write that number.
type pattern struct {
	parts    [][]byte // around each *
	number   float64
	isNumber bool
}

func (c *compiler) conditions(key string, values map[string]List) []condition {
	var conditions []condition
	for _, text := range slices.Sorted(maps.Keys(values)) {
		p, err := parseValuePath(text)
		if err != nil {
			c.fail(key+"."+text, "%w", err)
		}
		if len(values[text]) == 0 {
			const advice = `give one, or "*" for any. For a field that must be null or absent, write unless: {%s: "*"}`
			c.fail(key+"."+text, "has no value; "+advice, text)
		}
		conditions = append(conditions, condition{p, parsePatterns(values[text])})
	}
	return conditions
}

func parsePatterns(texts List) []pattern {
	patterns := make([]pattern, len(texts))
	for i, text := range texts {
		p := &patterns[i]
		for part := range strings.SplitSeq(text, "*") {
			p.parts = append(p.parts, []byte(part))
		}
		if jsondoc.IsNumber([]byte(text)) {
			p.number, p.isNumber = parseDecimal([]byte(text), 0)
		}
	}
	return patterns
}

// applies reports whether an event meets a rule's conditions.
func (d *Decoder) applies(r *rule, e event) bool {
	for i := range r.when {
		if !d.holds(&r.when[i], e) {
			return false
		}
	}
	for i := range r.unless {
		if d.holds(&r.unless[i], e) {
			return false
		}
	}
	return true
}

// holds tests each element of an array, such as the condition codes of a trade.
func (d *Decoder) holds(c *condition, e event) bool {
	v := unwrap(d.follow(&c.path, e))
	if v.Kind() != jsondoc.Array {
		return matchesAny(c.patterns, v)
	}
	for element := range v.Children() {
		if matchesAny(c.patterns, element) {
			return true
		}
	}
	return false
}

func matchesAny(patterns []pattern, v jsondoc.Value) bool {
	if len(patterns) == 0 || !v.Exists() {
		return false
	}
	text := v.Text()
	for i := range patterns {
		if patterns[i].matches(text) {
			return true
		}
	}
	return false
}

func (p *pattern) matches(text []byte) bool {
	if len(p.parts) == 1 {
		return bytes.Equal(text, p.parts[0]) || p.isNumber && p.equalsFraction(text)
	}
	text, ok := bytes.CutPrefix(text, p.parts[0])
	for _, part := range p.parts[1 : len(p.parts)-1] {
		if ok {
			_, text, ok = bytes.Cut(text, part)
		}
	}
	return ok && bytes.HasSuffix(text, p.parts[len(p.parts)-1])
}

// equalsFraction compares by value if either number has a decimal point. Whole
// numbers compare as text, since a float cannot tell long ids apart.
func (p *pattern) equalsFraction(text []byte) bool {
	if bytes.IndexByte(text, '.') < 0 && bytes.IndexByte(p.parts[0], '.') < 0 {
		return false
	}
	number, ok := parseDecimal(text, 0)
	return ok && number == p.number
}
