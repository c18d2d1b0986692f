package stage

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"

	"cotail/internal/kafka"
	"cotail/internal/kafka/checkpoint"
	"cotail/internal/kafka/embedded"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A concatenator's state is the values that it has taken.
type concatenator struct {
	rewind     bool
	refuse     error
	blockedBy  atomic.Value // the value that it cannot take yet
	mu         sync.Mutex
	text, read string // read leaves out what was restored
	retries    int
}

func (c *concatenator) Restore(_ context.Context, saved []checkpoint.Saved) (bool, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(saved) > 0 && !c.rewind {
		c.text = string(saved[0].Snapshot)
	}
	return c.rewind, c.refuse
}

func (c *concatenator) Process(_ context.Context, records []kafka.Record, _ Progress) (Result, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, r := range records {
		if c.blockedBy.Load() == string(r.Value) {
			c.retries++
			return Result{Wait: time.Millisecond, Retry: records[i:], Checkpoint: true}, nil
		}
		c.text, c.read = c.text+string(r.Value), c.read+string(r.Value)
	}
	return Result{Wait: 10 * time.Millisecond}, nil
}

func (c *concatenator) Snapshots() []checkpoint.Pair {
	return []checkpoint.Pair{{Name: "text", Revision: int64(len(c.text)), Snapshot: func() ([]byte, error) { return []byte(c.text), nil }}}
}

func (c *concatenator) Release() {}

type fixture struct {
	*testing.T
	client *kafka.Client
}

func newFixture(t *testing.T) *fixture {
	t.Helper()
	t.Parallel()
	broker, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(broker.Close)
	client := kafka.NewClient(kafka.Options{Brokers: []string{broker.Addr()}, Topics: kafka.Topics{State: "state"}}, zap.NewNop())
	t.Cleanup(client.Close)
	for _, name := range []string{"state", "in"} {
		if _, err := client.Create(t.Context(), kafka.TopicSpec{Name: name, Partitions: 1}); err != nil {
			t.Fatal(err)
		}
	}
	return &fixture{t, client}
}

func (f *fixture) send(values string) {
	var records []kafka.Record
	for i, value := range strings.Split(values, "") {
		records = append(records, kafka.Record{Key: []byte(strconv.Itoa(i)), Value: []byte(value)})
	}
	if err := f.client.Publish(f.Context(), "in", records...); err != nil {
		f.Fatal(err)
	}
}

// run runs a stage until done holds, and returns its error.
func (f *fixture) run(c *concatenator, done func() bool) error {
	s := Stage{
		Client: f.client, Group: "g", SessionTimeout: 10 * time.Second, CheckpointEvery: time.Hour, Log: zap.NewNop(),
		NewProcessor: func(kafka.TopicPartition) Processor { return c },
	}
	ctx, stop := context.WithTimeout(f.Context(), time.Minute)
	defer stop()
	go func() {
		for isDone := false; !isDone && kafka.Sleep(ctx, time.Millisecond); {
			c.mu.Lock()
			isDone = done()
			c.mu.Unlock()
		}
		stop()
	}()
	if err := s.Run(ctx, []string{"in"}); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func (f *fixture) expect(c *concatenator, text, read string) {
	f.Helper()
	err := f.run(c, func() bool { return len(c.text) >= len(text) })
	if err != nil || c.text != text || c.read != read {
		f.Fatalf("the state is %q after reading %q, with error %v; want %q after %q", c.text, c.read, err, text, read)
	}
}

func TestTheNextOwnerReadsOnFromTheCheckpointUnlessItRewinds(t *testing.T) {
	f := newFixture(t)
	f.send("abc")
	f.expect(&concatenator{}, "abc", "abc")
	f.send("de")
	f.expect(&concatenator{}, "abcde", "de")
	f.expect(&concatenator{rewind: true}, "abcde", "abcde")
	f.send("f")
	f.expect(&concatenator{}, "abcdef", "f")
}

func TestRecordsThatMustWaitAreNeitherSkippedNorCheckpointed(t *testing.T) {
	f := newFixture(t)
	f.send("abc")
	stuck := &concatenator{}
	stuck.blockedBy.Store("b")
	if err := f.run(stuck, func() bool { return stuck.retries > 2 }); err != nil || stuck.text != "a" {
		t.Fatalf("it took %q, with error %v", stuck.text, err)
	}

	freed := &concatenator{}
	freed.blockedBy.Store("c")
	err := f.run(freed, func() bool {
		if freed.retries > 0 {
			freed.blockedBy.Store("")
		}
		return len(freed.text) >= 3
	})
	if err != nil || freed.text != "abc" {
		t.Fatalf("the next owner has %q, with error %v", freed.text, err)
	}
}

func TestAStateThatCannotBeRestoredStopsTheStageAndIsKept(t *testing.T) {
	f := newFixture(t)
	f.send("ab")
	f.expect(&concatenator{}, "ab", "ab")
	refusal := errors.New("wrong settings")
	if err := f.run(&concatenator{refuse: refusal}, func() bool { return false }); !errors.Is(err, refusal) {
		t.Fatalf("the stage ended with %v", err)
	}
	f.send("c")
	f.expect(&concatenator{}, "abc", "c")
}
