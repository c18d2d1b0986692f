package kafka_test

import (
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/kversion"

	"cotail/internal/kafka"
)

func (w *world) expectResets(want ...kafka.OffsetReset) {
	w.Helper()
	if !slices.Equal(w.resets, want) {
		w.Errorf("got the resets %+v, want %+v", w.resets, want)
	}
}

func (w *world) catchUp(r *kafka.Reader) (values []string) {
	w.Helper()
	for began := time.Now(); !r.CaughtUp.After(began); {
		records, err := r.Poll(w.ctx, 20*time.Millisecond)
		w.must(err)
		for _, record := range records {
			values = append(values, string(record.Value))
		}
	}
	return values
}

// The cluster is started again from an older copy of its log, under a new leader
// epoch, which is what an unclean election does.
func TestUncleanElectionSkipsNoNewRecord(t *testing.T) {
	for name, written := range map[string]int{"the new log is longer": 150, "it is shorter": 20} {
		t.Run(name, func(t *testing.T) {
			dir, older := t.TempDir(), t.TempDir()
			w := newWorld(t, kfake.DataDir(dir))
			w.publish(0, 100)
			w.cluster.Close()
			w.must(os.CopyFS(older, os.DirFS(dir)))
			w.start(kfake.DataDir(dir))
			w.publish(100, 200)
			before := w.newReader()
			w.expect(before, 0, 200)
			saved, err := json.Marshal(before.LeaderEpoch)
			w.must(err)

			w.start(kfake.DataDir(older))
			w.must(w.cluster.MoveTopicPartition(topic, 0, 0))
			w.publish(1000, 1000+written)
			after := w.newReader()
			after.TopicID, after.Offset = before.TopicID, before.Offset
			w.must(json.Unmarshal(saved, &after.LeaderEpoch))
			w.expect(after, 1000, 1000+written)
			w.expectResets(kafka.OffsetReset{Cause: kafka.Diverged, From: 200, To: 100, Lost: 100})
		})
	}
}

func TestCleanElectionIsNoReset(t *testing.T) {
	w := newWorld(t, kfake.NumBrokers(2))
	r := w.newReader()
	for round := range 4 {
		w.publish(round*10, round*10+10)
		w.expect(r, round*10, round*10+10)
		w.must(w.cluster.MoveTopicPartition(topic, 0, int32(round%2)))
		if round == 2 {
			r.Close()
		}
	}
	w.expectResets()
}

func TestOffsetBeyondTheLogWithNoEpoch(t *testing.T) {
	w := newWorld(t)
	w.publish(0, 10)
	r := w.newReader()
	r.Offset = 25
	w.expect(r, 0, 10)
	w.expectResets(kafka.OffsetReset{Cause: kafka.Truncated, From: 25, To: 0, Lost: 15})
}

func TestCompactedRecordsAreCounted(t *testing.T) {
	w := newWorld(t)
	w.must(w.cluster.CreateTopic("compacted", 1, map[string]string{"cleanup.policy": "compact"}))
	for batch := range 4 {
		w.must(w.client.Publish(w.ctx, "compacted", numbered(batch*100, batch*100+100)...))
	}
	w.cluster.Compact()
	r := w.newReader()
	r.Topic, r.Offset = "compacted", 0
	read, lost := int64(len(w.catchUp(r))), int64(0)
	for _, reset := range w.resets {
		lost += reset.Lost
	}
	if lost < 200 || read+lost != 400 {
		t.Errorf("of 400 records %d were read and %d counted as lost: %+v", read, lost, w.resets)
	}
}

func TestAbortedRecordsAreNeitherReadNorLost(t *testing.T) {
	w := newWorld(t)
	producer := w.outsider(kgo.TransactionalID("desk"))
	for i, commit := range []bool{false, true, false, true, false} {
		w.must(producer.BeginTransaction())
		w.must(producer.ProduceSync(w.ctx, kgo.StringRecord(strconv.Itoa(i))).FirstErr())
		w.must(producer.EndTransaction(w.ctx, kgo.TransactionEndTry(commit)))
	}
	w.must(producer.BeginTransaction())
	w.must(producer.ProduceSync(w.ctx, kgo.StringRecord("open")).FirstErr())

	r := w.newReader()
	if got := w.catchUp(r); !slices.Equal(got, []string{"1", "3"}) || r.Offset != 10 || r.End != 10 || r.Written != 11 {
		t.Errorf("got %q, and the offsets %d, %d and %d", got, r.Offset, r.End, r.Written)
	}
	w.expectResets()
}

func TestCorruptBatchIsSkippedWholeAndCounted(t *testing.T) {
	w := newWorld(t)
	w.options.Compression = "none"
	w.connect()
	w.publish(0, 5)
	for range 2 { // the second is the last of the log
		w.must(w.client.Publish(w.ctx, topic, append(numbered(100, 106), kafka.Record{Value: []byte(poison)})...))
		w.publish(5, 8)
	}
	w.must(w.client.Publish(w.ctx, topic, kafka.Record{Value: []byte(poison)}))

	var got []string
	w.must(w.newReader().ReadToEnd(w.ctx, func(r kafka.Record) {
		if r.Err != nil {
			r.Value = []byte("?")
		}
		got = append(got, string(r.Value))
	}))
	if text := strings.Join(got, ""); text != "01234?567?567?" {
		t.Errorf("got %s", text)
	}
	w.expectResets(
		kafka.OffsetReset{Cause: kafka.Corrupt, From: 5, To: 12, Lost: 7},
		kafka.OffsetReset{Cause: kafka.Corrupt, From: 15, To: 22, Lost: 7},
		kafka.OffsetReset{Cause: kafka.Corrupt, From: 25, To: 26, Lost: 1},
	)
}

func TestReaderThatIsNotPolledHoldsUpNoOther(t *testing.T) {
	w := newWorld(t)
	w.must(w.cluster.CreateTopic("other", 1, nil))
	const many = 100_000
	w.must(w.client.Publish(w.ctx, "other", numbered(0, many)...))
	idle, busy := w.newReader(), w.newReader()
	idle.Topic, idle.Consumer = "other", w.client.NewConsumer()
	busy.Consumer = idle.Consumer
	_, err := idle.Poll(w.ctx, 0)
	w.must(err)

	for round := range 5 {
		w.publish(round, round+1)
		w.expect(busy, round, round+1)
	}
	w.expect(idle, 0, many)
	w.expectResets()
}

func TestReaderCanBeMovedBack(t *testing.T) {
	w := newWorld(t)
	w.publish(0, 10)
	r := w.newReader()
	w.expect(r, 0, 10)
	r.Offset = 4
	w.expect(r, 4, 10)
}

func TestLossOfTheRightToReadIsNamedAndWaitedOut(t *testing.T) {
	w := newWorld(t)
	w.publish(0, 3)
	refusal := w.cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Fetch}, Err: kerr.TopicAuthorizationFailed, Count: -1})
	outage := make(chan error, 1)
	go func() {
		outage <- w.awaitOutage("reading")
		refusal.Remove()
	}()
	w.expect(w.newReader(), 0, 3)
	if missing, ok := errors.AsType[*kafka.RightError](<-outage); !ok || !strings.Contains(missing.Error(), "to read the topic ticks") {
		t.Errorf("the outage was %v", missing)
	}
}

func TestBrokerWithoutTopicIDs(t *testing.T) {
	w := newWorld(t, kfake.MaxVersions(kversion.V2_4_0()))
	w.publish(0, 10)
	r := w.newReader()
	w.expect(r, 0, 10)
	if created, err := w.client.Create(w.ctx, kafka.TopicSpec{Name: "new", Partitions: 1}); !created || r.TopicID != "" {
		t.Errorf("the topic's id is %q, and creating another gave %t, %v", r.TopicID, created, err)
	}
	w.join(kafka.Group{ID: "g", Topic: topic}).commit(topic)
}
