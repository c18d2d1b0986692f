package stream_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"cotail/internal/kafka"
	"cotail/stream"
)

func TestStateMovesWithItsPartition(t *testing.T) {
	w := newWorld(t)
	ticks := market(4, 600)
	first := w.start()
	w.feed(ticks[:800])
	w.catchUp(first)
	w.deleteTicks()

	second := w.start()
	w.await("the second instance to take a partition", func() bool { return len(second.Stats().Pairs) > 0 })
	w.feed(ticks[800:1600])
	w.catchUp(first, second)
	if first.Stats().Ticks == 800 || second.Stats().Ticks == 0 {
		t.Error("the instances did not share the work")
	}
	if first.logs.FilterMessageSnippet("restored").Len() > 0 {
		t.Error("the first instance restored a partition that it never lost")
	}

	w.await("the second instance to know of every pair", func() bool {
		pairs := second.Pairs()
		return len(pairs) == 4 && !slices.ContainsFunc(pairs, func(p stream.PairStatus) bool { return p.Status.Ticks != 400 })
	})
	for _, p := range second.Pairs() {
		e, err := second.Engine(t.Context(), p.Pair)
		if err != nil || len(e.Exceedances()) != w.settings.K || p.Pace != 1.0/60 {
			t.Errorf("%s: pace %v, error %v", p.Pair, p.Pace, err)
		}
	}
	if _, err := second.Engine(t.Context(), "no/pair"); err == nil {
		t.Error("an unknown pair has an engine")
	}

	first.stop()
	w.feed(ticks[1600:])
	w.catchUp(second)
	if repeats := w.expect(ticks); repeats != 0 {
		t.Errorf("%d messages were repeated", repeats)
	}
}

func TestGroupsKeepTheirOwnState(t *testing.T) {
	w := newWorld(t)
	ticks := market(2, 200)
	w.process(ticks)
	w.config.Group = "another/group"
	if got := w.process(nil).Stats().Ticks; got != uint64(len(ticks)) {
		t.Errorf("a new group read %d ticks, want all %d", got, len(ticks))
	}
}

func TestNewPartitionsAreNoticed(t *testing.T) {
	w := newWorld(t)
	in := w.start()
	w.catchUp(in)
	w.setPartitions(w.config.Topics.Ticks, 5)
	ticks := market(1, 200)
	client := w.outsider(kgo.RecordPartitioner(kgo.ManualPartitioner()))
	for _, tick := range ticks {
		r := record(w.config.Topics.Ticks, tick)
		r.Partition = 4
		client.Produce(t.Context(), r, nil)
	}
	w.must(client.Flush(t.Context()))
	w.catchUp(in)
	w.expect(ticks)
}

func TestPairOnTwoPartitions(t *testing.T) {
	t.Parallel()
	const pair, n = "x/y0", 12
	java, librdkafka := kafka.Partitioners([]byte(pair), n)
	before, _ := kafka.Partitioners([]byte(pair), 7)
	for cause, partitions := range map[string][]int{
		"different partitioners": {java, librdkafka},
		"partitions were added":  {before, java},
		"not keyed":              {(java + 1) % n, (java + 2) % n},
	} {
		t.Run(cause, func(t *testing.T) {
			w := newWorld(t)
			w.config.Partitions = n
			in := w.start()
			w.catchUp(in)
			client := w.outsider(kgo.RecordPartitioner(kgo.ManualPartitioner()))
			for i, tick := range market(1, 2) {
				r := record(w.config.Topics.Ticks, tick)
				r.Partition = int32(partitions[i])
				w.must(client.ProduceSync(t.Context(), r).FirstErr())
			}
			report := in.awaitLog("more than one partition")
			if report["pair"] != pair || !strings.Contains(fmt.Sprint(report["likely_cause"]), cause) {
				t.Errorf("on %v the report is %v", partitions, report)
			}
			if got := in.Stats().SplitPairs; got != 1 {
				t.Errorf("%d pairs are counted as split", got)
			}
		})
	}
}

// Its old figures would otherwise stand in the metrics for ever, beside the new.
func TestMovedPairIsReportedOnce(t *testing.T) {
	w := newWorld(t)
	ticks := market(1, 30)
	w.sendTo(0, time.Now().Add(-time.Hour), ticks[:20])
	w.sendTo(1, time.Now(), ticks[20:])
	in := w.start()
	w.catchUp(in)
	in.awaitLog("more than one partition")
	if pairs := in.Stats().Pairs; len(pairs) != 1 || pairs[0].Partition != 1 {
		t.Errorf("the pairs are %+v", pairs)
	}
}

func TestTopicRecreatedWithFewerPartitions(t *testing.T) {
	w := newWorld(t)
	ticks := market(4, 2)
	w.process(ticks[:4])
	w.must(w.broker.DeleteTopic(w.config.Topics.Ticks))
	w.must(w.broker.CreateTopic(w.config.Topics.Ticks, 1, nil))
	w.feed(ticks[4:])
	if report := w.start().awaitLog("more than one partition"); !strings.Contains(fmt.Sprint(report), "fewer partitions") {
		t.Errorf("the report is %v", report)
	}
}
