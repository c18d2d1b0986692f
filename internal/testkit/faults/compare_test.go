package faults

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// messages holds each pair's, in the order they were written.
type messages map[string][]string

func (m messages) addLines(text []byte) error {
	for line := range bytes.Lines(text) {
		var message struct{ Pair string }
		if err := json.Unmarshal(line, &message); err != nil {
			return fmt.Errorf("%w: %s", err, line)
		}
		m[message.Pair] = append(m[message.Pair], string(bytes.TrimSpace(line)))
	}
	return nil
}

func (m messages) count() (n int) {
	for _, list := range m {
		n += len(list)
	}
	return n
}

// compare requires that got, less the messages that repeat an earlier one byte for
// byte, is want.
func compare(got, want messages) (repeats int, err error) {
	for pair, list := range got {
		if len(want[pair]) == 0 {
			return 0, fmt.Errorf("%s should have no message, and has\n%s", pair, list[0])
		}
	}
	for _, pair := range slices.Sorted(maps.Keys(want)) {
		seen, next := make(map[string]bool), want[pair]
		for _, message := range got[pair] {
			switch {
			case seen[message]:
				repeats++
			case len(next) == 0:
				return 0, fmt.Errorf("%s has a message too many:\n%s", pair, message)
			case message != next[0]:
				return 0, fmt.Errorf("%s differs after %d messages:\n got %s\nwant %s", pair, len(seen), message, next[0])
			default:
				seen[message], next = true, next[1:]
			}
		}
		if len(next) > 0 {
			return 0, fmt.Errorf("%s lacks %d messages, from\n%s", pair, len(next), next[0])
		}
	}
	return repeats, nil
}

func TestCompare(t *testing.T) {
	want := messages{"a/b": {"1", "2", "3"}}
	for _, c := range []struct {
		name    string
		got     messages
		repeats int
		problem string
	}{
		{name: "equal", got: want},
		{name: "read again", got: messages{"a/b": {"1", "2", "1", "2", "3"}}, repeats: 2},
		{name: "a former owner wakes", got: messages{"a/b": {"1", "2", "3", "2"}}, repeats: 1},
		{name: "gap", got: messages{"a/b": {"1", "3"}}, problem: "differs after 1"},
		{name: "out of order", got: messages{"a/b": {"1", "3", "2"}}, problem: "differs after 1"},
		{name: "changed on repeat", got: messages{"a/b": {"1", "2", "2.0", "3"}}, problem: "differs after 2"},
		{name: "cut short", got: messages{"a/b": {"1", "2", "2"}}, problem: "lacks 1"},
		{name: "nothing", got: messages{}, problem: "lacks 3"},
		{name: "one too many", got: messages{"a/b": {"1", "2", "3", "4"}}, problem: "too many"},
		{name: "another pair", got: messages{"a/b": want["a/b"], "c/d": {"1"}}, problem: "c/d should have no"},
	} {
		t.Run(c.name, func(t *testing.T) {
			repeats, err := compare(c.got, want)
			if (err == nil) != (c.problem == "") || err != nil && !strings.Contains(err.Error(), c.problem) {
				t.Errorf("got the error %v, want %q", err, c.problem)
			}
			if repeats != c.repeats {
				t.Errorf("got %d repeats, want %d", repeats, c.repeats)
			}
		})
	}
}
