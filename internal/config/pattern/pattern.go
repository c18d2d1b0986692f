// Package pattern matches the names of pairs, symbols and rules against the
// wildcard patterns that users write in the config and on the command line.
package pattern

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A Pattern matches whole names. A * stands for any text, slashes included, and
// a ? for one character. A leading ! makes it an exclusion, which matches the
// names that the rest of it does not. The zero Pattern matches every name.
type Pattern struct {
	text     string
	compiled *regexp.Regexp
}

var wildcards = strings.NewReplacer(`\*`, `.*`, `\?`, `.`)

// Parse returns the pattern that text spells.
func Parse(text string) (Pattern, error) {
	body := strings.TrimPrefix(text, "!")
	switch {
	case text == "":
		return Pattern{}, errors.New(`the pattern is empty; "*" matches everything`)
	case body == "":
		return Pattern{}, errors.New(`"!" excludes nothing; follow it with a name, as in "!spy/tlt"`)
	}
	expression := wildcards.Replace(regexp.QuoteMeta(norm.NFC.String(body)))
	compiled, err := regexp.Compile(`(?s)^` + expression + `$`)
	if err != nil {
		return Pattern{}, errors.New("the pattern is not valid UTF-8, or is too long")
	}
	return Pattern{text, compiled}, nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Pattern) UnmarshalText(text []byte) (err error) {
	*p, err = Parse(string(text))
	return err
}

// MarshalText implements [encoding.TextMarshaler].
func (p Pattern) MarshalText() ([]byte, error) { return []byte(p.text), nil }

func (p Pattern) String() string { return p.text }

// IsExclusion reports whether the pattern begins with a !.
func (p Pattern) IsExclusion() bool { return strings.HasPrefix(p.text, "!") }

// Match reports whether the pattern matches name.
func (p Pattern) Match(name string) bool { return p.Names(name) != p.IsExclusion() }

// Names reports whether the pattern matches name once any leading ! is taken
// off. An accent matches however it is encoded.
func (p Pattern) Names(name string) bool {
	return p.compiled == nil || p.compiled.MatchString(norm.NFC.String(name))
}

// A List selects the names that one of its plain patterns matches, less those
// that any of its exclusions names. Order does not matter. A list with no plain
// pattern, such as the nil List, starts from all names.
type List []Pattern

// ParseList returns the list of the patterns that texts spell.
func ParseList(texts ...string) (List, error) {
	var list List
	for _, text := range texts {
		p, err := Parse(text)
		if err != nil {
			return nil, err
		}
		list = append(list, p)
	}
	return list, nil
}

// String returns the patterns as they were written, with commas between.
func (l List) String() string {
	texts := make([]string, len(l))
	for i, p := range l {
		texts[i] = p.text
	}
	return strings.Join(texts, ", ")
}

// Excludes reports whether one of the list's exclusions names name.
func (l List) Excludes(name string) bool {
	return slices.ContainsFunc(l, func(p Pattern) bool { return p.IsExclusion() && p.Names(name) })
}

// Match reports whether the list selects name.
func (l List) Match(name string) bool {
	hasPlain, included := false, false
	for _, p := range l {
		switch {
		case !p.IsExclusion():
			hasPlain = true
			included = included || p.Names(name)
		case p.Names(name):
			return false
		}
	}
	return included || !hasPlain
}
