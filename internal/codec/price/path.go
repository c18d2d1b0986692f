package price

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"cotail/internal/codec/jsondoc"
)

// A path leads to a value, in steps from an origin.
type path struct {
	origin origin
	header string // for fromHeader
	steps  []step
	member string // the only step, if it is a name in the event: the usual path, and the quickest
}

type origin uint8

const (
	fromEvent origin = iota
	fromMessage
	fromKey
	fromHeader
	fromTopic
	fromRecordTime
	fromName
	fromType
)

var origins = map[string]origin{
	"$": fromMessage, "$key": fromKey, "$header": fromHeader,
	"$topic": fromTopic, "$time": fromRecordTime, "$name": fromName, "$type": fromType,
}

type step struct {
	kind     stepKind
	name     string
	position int
	value    string // for selectStep
}

type stepKind uint8

const (
	nameStep      stepKind = iota
	positionStep           // in an object, a name that happens to be a number
	wildcardStep           // every child
	enclosingStep          // the object around the value
	selectStep             // the first child whose member has a given value
)

func isWildcard(s step) bool  { return s.kind == wildcardStep }
func isEnclosing(s step) bool { return s.kind == enclosingStep }

// parsePath reads a path such as data.bids.0.0, $.arg.instId or levels[0].px.
func parsePath(text string) (path, error) {
	var p path
	if text == "." {
		return p, nil
	}
	rest := text
	if strings.HasPrefix(text, "$") {
		word := text[:nameLength(text)]
		var known bool
		p.origin, known = origins[word]
		if !known {
			const names = "$, $key, $header.NAME, $topic, $time, $name or $type"
			return p, fmt.Errorf(`%q is unknown; use %s, or ["%s"] for a field of that name`, word, names, word)
		}
		rest = text[len(word):]
	} else if !strings.HasPrefix(text, "[") && !strings.HasPrefix(text, ".") {
		rest = "." + text
	}
	switch {
	case p.origin == fromHeader && len(rest) < 2:
		return p, errors.New("$header needs the header's name, as in $header.symbol")
	case p.origin == fromHeader:
		p.header = rest[1:]
		return p, nil
	case p.origin > fromHeader && rest != "":
		return p, fmt.Errorf("%q is not a path: %s has no fields", text, strings.TrimSuffix(text, rest))
	}
	for rest != "" {
		s, length := parseStep(rest)
		if length == 0 {
			return p, fmt.Errorf("%q is not a path; join names and positions with dots, as in data.bids.0.price", text)
		}
		p.steps, rest = append(p.steps, s), rest[length:]
	}
	if p.origin == fromEvent && len(p.steps) == 1 && p.steps[0].kind == nameStep {
		p.member = p.steps[0].name
	}
	return p, nil
}

// nameLength returns the length of text up to the next step.
func nameLength(text string) int { return strings.IndexAny(text+".", ".[") }

// parseStep reads the step at the start of text. Its length is 0 if there is none.
func parseStep(text string) (s step, length int) {
	switch {
	case text[0] == '.':
		name := text[1 : 1+nameLength(text[1:])]
		if name == "" || strings.Contains(name, "]") {
			return s, 0
		}
		return plainStep(name), 1 + len(name)
	case strings.HasPrefix(text, `["`), strings.HasPrefix(text, `['`):
		name, _, closed := strings.Cut(text[2:], text[1:2]+"]")
		if !closed {
			return s, 0
		}
		return step{name: name}, len(name) + len(`[""]`)
	}
	inside, _, closed := strings.Cut(text[1:], "]")
	if text[0] != '[' || !closed {
		return s, 0
	}
	length = len(inside) + len("[]")
	if name, value, selects := strings.Cut(inside, "="); selects {
		return step{kind: selectStep, name: name, value: value}, length
	}
	if inside == "" {
		return step{kind: wildcardStep}, length
	}
	return plainStep(inside), length
}

func plainStep(name string) step {
	position, err := strconv.Atoi(name)
	switch {
	case name == "*":
		return step{kind: wildcardStep}
	case name == "^":
		return step{kind: enclosingStep}
	case err == nil:
		return step{kind: positionStep, name: name, position: position}
	}
	return step{name: name}
}

// apply takes any step but a wildcard.
func (s *step) apply(v jsondoc.Value) jsondoc.Value {
	if v.Kind() == jsondoc.String && s.kind != enclosingStep {
		v = v.Embedded()
	}
	switch {
	case s.kind == positionStep && v.Kind() == jsondoc.Array:
		return v.Child(s.position)
	case s.kind == enclosingStep:
		return v.Enclosing()
	case s.kind == selectStep:
		for child := range v.Children() {
			if string(child.Member(s.name).Text()) == s.value {
				return child
			}
		}
		return jsondoc.Value{}
	}
	return v.Member(s.name)
}

// An event is the part of a message that one price is read from.
type event struct {
	value jsondoc.Value
	named jsondoc.Value // the member of an object that a wildcard last chose, for $name
}

// appendEvents follows the steps of an "each" path. An array that the path ends
// at, or that it asks a name of, stands for its elements.
func appendEvents(dst []event, e event, steps []step) []event {
	if e.value.Kind() == jsondoc.String {
		e.value = e.value.Embedded()
	}
	isArray := e.value.Kind() == jsondoc.Array
	switch {
	case !e.value.Exists():
		return dst
	case len(steps) == 0 && !isArray:
		return append(dst, e)
	case len(steps) == 0 || isWildcard(steps[0]):
		for child := range e.value.Children() {
			next := event{child, child}
			if isArray {
				next.named = e.named
			}
			if len(steps) <= 1 {
				dst = append(dst, next)
			} else {
				dst = appendEvents(dst, next, steps[1:])
			}
		}
		return dst
	case isArray && steps[0].kind == nameStep:
		for child := range e.value.Children() {
			dst = appendEvents(dst, event{child, e.named}, steps)
		}
		return dst
	}
	return appendEvents(dst, event{steps[0].apply(e.value), e.named}, steps[1:])
}
