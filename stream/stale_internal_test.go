package stream

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"cotail/internal/kafka"
)

func TestAnAlertThatFiresOnTheTickThatEndsAnotherIsTracked(t *testing.T) {
	s := staleAlertResolver{open: map[string]*openAlert{}, ended: map[[2]string]alertHead{}}
	for _, c := range []struct {
		id, state string
		seq       int
		open      string
	}{
		{"small", "firing", 1, "[small]"},
		{"small", "resolved", 2, "[]"},
		{"large", "firing", 2, "[large]"},
		{"large", "resolved", 2, "[]"},
		{"large", "firing", 2, "[]"}, // a repeat
	} {
		const message = `{"id":%q,"pair":"a/b","rule":"crash","state":%q,"seq":%d,"estimate":{}}`
		s.track(kafka.Record{Value: fmt.Appendf(nil, message, c.id, c.state, c.seq)})
		if got := fmt.Sprint(slices.Sorted(maps.Keys(s.open))); got != c.open {
			t.Errorf("after %+v, the open alerts are %s", c, got)
		}
	}
}
