package notify

import (
	"maps"
	"slices"
	"testing"
)

func (w fixture) beginTerm() *progress {
	p, err := beginTerm(w.Context(), w.kafka, "ops", w.log)
	w.must(err)
	return p
}

func (w fixture) tell(p *progress, text string) {
	for _, a := range parseAlerts(text) {
		w.must(p.saveSent(w.Context(), p.sentLog.admit(a)))
	}
}

func TestAStalledOwnerCannotUndoItsSuccessor(t *testing.T) {
	withFixture(t, func(w fixture) {
		stalled := w.beginTerm()
		w.tell(w.beginTerm(), "a+1 a-1")
		w.tell(stalled, "a+1")
		w.equal(formatAlerts(w.beginTerm().sentLog.firing()...), "")

		w.beginTerm()
		stored, err := w.kafka.Load(w.Context(), "channel.ops")
		w.must(err)
		w.equal(slices.Sorted(maps.Keys(stored)), []string{`2/"a""rule"`, "3/cursor", "4/cursor"})
	})
}

// These are the records of the first release. Add to them; change none.
func TestStoredProgressStillOpens(t *testing.T) {
	withFixture(t, func(w fixture) {
		w.must(w.kafka.Store(w.Context(), "channel.ops", map[string][]byte{
			"7/cursor": []byte(`{"topic_id":"t","offsets":{"0":42}}`),
			`6/"a""rule"`: []byte(`{"forgotten":{"time":"1970-01-01T00:01:30Z"},"entries":[
				{"id":"a@2","last":{"time":"1970-01-01T00:02:30Z"}},
				{"id":"a@3","last":{"time":"1970-01-01T00:03:00Z"},"open":{"id":"a@3","pair":"a","rule":"rule","state":"firing","severity":"warning"}}]}`),
			`6/"b""rule"`: []byte("damaged"),
		}))
		p := w.beginTerm()
		w.equal(p.cursor.Offsets[0], int64(42))
		w.equal(formatAlerts(p.sentLog.firing()...), "a+3")
		w.equal(admitAll(p.sentLog, parseAlerts("a+1 a-1 a+2 a-2 a+3 a-3 b+1")), "a-3 b+1")
		w.equal(w.logs.FilterMessageSnippet("damaged").Len(), 1)
	})
}
