package price

import (
	"fmt"
	"maps"
	"slices"

	"cotail/internal/codec/registry"
)

// A Mapping is a compiled [Spec]. It is safe for concurrent use.
type Mapping struct {
	groups   []group
	aliases  map[string]string
	registry *registry.Client // nil for JSON
}

// A group is consecutive rules that have the same events.
type group struct {
	each  []path
	rules []*rule
}

type rule struct {
	when, unless []condition
	symbol       symbolReader
	time         timeReader
	closed       field
	price        priceReader
}

// Compile checks a Spec. A mistake in a rule is a [*RuleError].
func Compile(spec Spec) (*Mapping, error) {
	m := &Mapping{groups: defaultShape(), aliases: map[string]string{}}
	for _, from := range slices.Sorted(maps.Keys(spec.Aliases)) {
		m.aliases[normalize(from)] = normalize(spec.Aliases[from])
	}
	var err error
	if len(spec.Rules) > 0 {
		m.groups, err = compileRules(spec.Rules)
		if err != nil {
			return nil, err
		}
	}
	if spec.Registry != nil {
		m.registry, err = registry.New(*spec.Registry)
		if err != nil {
			return nil, err
		}
	}
	return m, nil
}

func compileRules(rules []Rule) ([]group, error) {
	var groups []group
	for i, r := range rules {
		c := compiler{index: i}
		each, compiled := c.each(r.Each), c.rule(&r)
		if c.err != nil {
			return nil, c.err
		}
		if i == 0 || !slices.Equal(r.Each, rules[i-1].Each) {
			groups = append(groups, group{each: each})
		}
		last := &groups[len(groups)-1]
		last.rules = append(last.rules, compiled)
	}
	return groups, nil
}

// A compiler compiles one rule, and keeps its first mistake.
type compiler struct {
	index int
	err   *RuleError
}

func (c *compiler) fail(key, format string, args ...any) {
	if c.err == nil {
		c.err = &RuleError{c.index, key, fmt.Errorf(format, args...)}
	}
}

func (c *compiler) rule(r *Rule) *rule {
	compiled := &rule{
		when:   c.conditions("when", r.When),
		unless: c.conditions("unless", r.Unless),
		price:  c.priceReader(r),
		symbol: c.symbolReader(r),
		time:   c.timeReader(r),
	}
	if r.Candle != nil {
		compiled.closed = c.field("candle.closed", r.Candle.Closed)
	}
	return compiled
}

func (c *compiler) each(texts List) []path {
	var paths []path
	for _, text := range texts {
		p, err := parsePath(text)
		switch {
		case err != nil:
			c.fail("each", "%w", err)
		case p.origin != fromEvent && p.origin != fromMessage, slices.ContainsFunc(p.steps, isEnclosing):
			c.fail("each", "%q is not inside the message; give a path such as data", text)
		}
		paths = append(paths, p)
	}
	return paths
}
