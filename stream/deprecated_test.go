package stream_test

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cotail/stream"
)

var errEnough = errors.New("enough")

func TestFollowResumesAtItsCursor(t *testing.T) {
	w := newWorld(t)
	w.feed(nil)
	topic := w.config.Topics.Alerts
	publish := func(values ...string) {
		for _, value := range values {
			w.must(w.client.Publish(t.Context(), topic, stream.Record{Key: []byte("pair"), Value: []byte(value)}))
		}
	}
	var cursor stream.Cursor
	next := func(n int) (got []string) {
		t.Helper()
		err := w.client.Follow(t.Context(), topic, cursor, func(records []stream.Record) error {
			for _, r := range records {
				cursor.Advance(r)
				if got = append(got, string(r.Value)); len(got) == n {
					return errEnough
				}
			}
			return nil
		})
		if !errors.Is(err, errEnough) {
			t.Fatalf("got %q and %v", got, err)
		}
		return got
	}
	expect := func(want ...string) {
		t.Helper()
		if got := next(len(want)); !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	}

	publish("a", "b", "c", "d")
	expect("a", "b")
	expect("c", "d")
	var err error
	cursor, err = w.client.Tail(t.Context(), topic, 3)
	w.must(err)
	expect("b", "c")

	w.must(w.broker.DeleteTopic(topic))
	w.must(w.broker.CreateTopic(topic, 3, nil))
	publish("e", "f", "g", "h", "i")
	// The first may be placed before the client learns that there are more partitions.
	got := slices.Sorted(slices.Values(append(next(2), next(3)...)))
	if !slices.Equal(got, []string{"e", "f", "g", "h", "i"}) {
		t.Fatalf("the new topic gave %q", got)
	}
}

func TestStoreSurvivesCompaction(t *testing.T) {
	w := newWorld(t)
	w.feed(nil)
	store := func(space string, values map[string][]byte) { w.must(w.client.Store(t.Context(), space, values)) }
	store("desk", map[string][]byte{"kept": []byte("1"), "a/changed": []byte("1"), "deleted": []byte("1")})
	store("desk/a", map[string][]byte{"other": []byte("1")})
	store("desk", map[string][]byte{"a/changed": []byte("2"), "deleted": nil})
	for range 2 {
		got, err := w.client.Load(t.Context(), "desk")
		w.must(err)
		if diff := cmp.Diff(map[string][]byte{"kept": []byte("1"), "a/changed": []byte("2")}, got); diff != "" {
			t.Error(diff)
		}
		w.broker.Compact()
	}
}

func TestOneLeaderAtATime(t *testing.T) {
	w := newWorld(t)
	w.feed(nil)
	var leader atomic.Int32
	var stops [3]func()
	for id := int32(1); id <= 2; id++ {
		ctx, cancel := context.WithCancel(t.Context())
		client, done := w.connect(nop), make(chan struct{})
		go func() {
			defer close(done)
			_ = client.Lead(ctx, "role", func(ctx context.Context) error {
				if !leader.CompareAndSwap(0, id) {
					t.Error("two lead at once")
				}
				<-ctx.Done()
				leader.Store(0)
				return ctx.Err()
			})
		}()
		stops[id] = func() { cancel(); <-done }
		defer stops[id]()
	}
	_, err := w.broker.WaitGroupStable(t.Context(), w.config.Group+".role", 2)
	w.must(err)
	var first int32
	w.await("a leader", func() bool { first = leader.Load(); return first != 0 })
	stops[first]()
	w.await("the other to take over", func() bool { return leader.Load() == 3-first })
}
