package stream_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"cotail/internal/codec/tick"
	"cotail/internal/kafka"
	"cotail/internal/kafka/command"
)

func TestMixedKeysAreNotBlamedOnAddedPartitions(t *testing.T) {
	const n = 12
	w := newWorld(t)
	w.config.Partitions = n
	now, _ := kafka.Partitioners([]byte(firstPair), n)
	before, _ := kafka.Partitioners([]byte(firstPair), 7)
	in := w.start()
	w.catchUp(in)
	client := w.outsider(kgo.RecordPartitioner(kgo.ManualPartitioner()))
	for i, tick := range market(1, 3) {
		r := record(w.config.Topics.Ticks, tick)
		r.Partition = int32(now)
		if i < 2 {
			r.Partition, r.Key = int32(before), []byte("x")
			r.Value = fmt.Appendf(nil, `{"pair":%q,"time":%d,"x":0,"y":0}`, firstPair, tick.Time.Unix())
		}
		w.must(client.ProduceSync(t.Context(), r).FirstErr())
	}
	if cause := fmt.Sprint(in.awaitLog("more than one partition")["likely_cause"]); !strings.Contains(cause, "key") || strings.Contains(cause, "added") {
		t.Errorf("the cause is given as: %s", cause)
	}
}

func TestStrayTickDoesNotStandForItsPair(t *testing.T) {
	w := newWorld(t)
	ticks := market(1, 201)
	w.sendTo(0, time.Now().Add(-time.Hour), ticks[:200])
	stray := &kgo.Record{Topic: w.config.Topics.Ticks, Partition: 1, Key: []byte("oops")}
	stray.Value = tick.Append(nil, tick.Message{Pair: []byte(firstPair), Time: ticks[200].Time})
	w.must(w.outsider(kgo.RecordPartitioner(kgo.ManualPartitioner())).ProduceSync(t.Context(), stray).FirstErr())

	in := w.start()
	w.catchUp(in)
	cause := fmt.Sprint(in.awaitLog("more than one partition")["likely_cause"])
	if !strings.Contains(cause, `partition 1 was not keyed by the pair's name: its key was "oops"`) {
		t.Errorf("the cause is given as: %s", cause)
	}
	w.await("the pair's figures", func() bool { return in.Pairs()[0].Status.Reading != nil })
	e, err := in.Engine(t.Context(), firstPair)
	w.must(err)
	if shown, own := in.Pairs()[0], in.Stats().Pairs; shown.Elsewhere.IsZero() || len(own) != 1 || own[0].Partition != 0 || e.Status().Reading == nil {
		t.Errorf("the pair is %+v, and in the metrics %+v", shown, own)
	}

	c, _ := w.command(command.Retire)
	w.must(command.Send(t.Context(), kafka.ClientOf(w.client), c, []int{1}))
	w.await("the stray copy to go", func() bool { return in.Stats().SplitPairs == 0 })
	if shown := in.Pairs()[0]; shown.Status.Ticks != 200 || !shown.Elsewhere.IsZero() {
		t.Errorf("the pair is %+v", shown)
	}
}
