package pattern

import "strings"

const (
	// anyCharacter stands in for what both patterns leave open.
	anyCharacter = '…'
	// overlapSteps bounds the search, which is exponential in the number of stars.
	overlapSteps = 100_000
)

// Overlap looks for a name that both lists select. In that name, "…" is any text.
func (l List) Overlap(other List) (name string, found bool) {
	s := overlapSearch{accept: func(name string) bool { return l.Match(name) && other.Match(name) }}
	for _, a := range l.inclusions() {
		for _, b := range other.inclusions() {
			s.steps = 0
			if s.search([]rune(a), []rune(b), nil) {
				return s.name, true
			}
		}
	}
	return "", false
}

func (l List) inclusions() []string {
	var texts []string
	for _, p := range l {
		if !p.IsExclusion() {
			texts = append(texts, p.text)
		}
	}
	if texts == nil {
		return []string{"*"}
	}
	return texts
}

type overlapSearch struct {
	accept func(name string) bool
	steps  int
	name   string
}

// search tries each way in which the patterns a and b can spell one name after prefix.
func (s *overlapSearch) search(a, b, prefix []rune) bool {
	s.steps++
	starA, starB := len(a) > 0 && a[0] == '*', len(b) > 0 && b[0] == '*'
	switch {
	case s.steps > overlapSteps:
		return false
	case starA && starB:
		prefix = append(prefix, anyCharacter)
		return s.search(a[1:], b, prefix) || s.search(a, b[1:], prefix)
	case starB:
		return s.search(b, a, prefix)
	case starA:
		return s.search(a[1:], b, prefix) || len(b) > 0 && s.search(a, b[1:], append(prefix, b[0]))
	case len(a) == 0 && len(b) == 0:
		s.name = strings.ReplaceAll(string(prefix), "?", string(anyCharacter))
		return s.accept(s.name)
	case len(a) == 0 || len(b) == 0:
		return false
	case a[0] == '?':
		return s.search(a[1:], b[1:], append(prefix, b[0]))
	}
	return (b[0] == '?' || a[0] == b[0]) && s.search(a[1:], b[1:], append(prefix, a[0]))
}
