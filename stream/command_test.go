package stream_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"cotail/alerts"
	"cotail/internal/kafka"
	"cotail/internal/kafka/command"
)

const firstPair = "x/y0"

// command returns one for the first pair, and the partitions that hold the pair.
func (w *world) command(action command.Action) (command.Command, []int) {
	w.Helper()
	pairs, err := command.Locate(w.Context(), kafka.ClientOf(w.client))
	w.must(err)
	return command.Command{Action: action, Group: w.config.Group, Pair: firstPair, Issued: time.Now().UTC()}, pairs[firstPair]
}

func (w *world) send(c command.Command, partitions []int) {
	w.Helper()
	w.must(command.Send(w.Context(), kafka.ClientOf(w.client), c, partitions))
}

// distinct returns a topic's messages without exact repeats, and how many of those there were.
func (w *world) distinct(topic string) (messages []string, repeats int) {
	seen := map[string]bool{}
	for _, r := range w.read(topic) {
		if message := string(r.Value); seen[message] {
			repeats++
		} else {
			seen[message], messages = true, append(messages, message)
		}
	}
	return messages, repeats
}

func (w *world) distinctAlerts() (all []alerts.Alert) {
	messages, _ := w.distinct(w.config.Topics.Alerts)
	for _, message := range messages {
		var a alerts.Alert
		w.must(json.Unmarshal([]byte(message), &a))
		all = append(all, a)
	}
	return all
}

func TestTheSameTicksAfterAResetGiveNewAlerts(t *testing.T) {
	t.Parallel()
	for _, action := range []command.Action{command.Reset, command.Retire} {
		t.Run(string(action), func(t *testing.T) {
			w := newWorld(t)
			ticks := market(1, 245)
			w.process(ticks)
			c, partitions := w.command(action)
			w.send(c, partitions)
			w.process(nil) // so that the reset time must come from a checkpoint
			w.feed(ticks[:100])
			w.send(c, partitions) // as a retry would
			in := w.process(ticks[100:])

			results, err := command.Await(t.Context(), kafka.ClientOf(w.client), c, 1)
			if err != nil || results[0].Ticks != 245 || results[0].Alerts != 1 || results[0].Offset != 245 {
				t.Errorf("the results are %+v (%v)", results, err)
			}
			if rejected := w.read(w.config.Topics.Rejected); len(rejected) > 0 {
				t.Errorf("rejected: %s", rejected[0].Value)
			}
			all := w.distinctAlerts()
			if len(all) != 3 {
				t.Fatalf("the alerts are %+v", all)
			}
			first, end, again := all[0], all[1], all[2]
			if end.ID != first.ID || end.State != alerts.Resolved || !strings.HasPrefix(end.Reason, "an operator "+action.Past()) {
				t.Errorf("the first alert ends with %+v", end)
			}
			if again.ID == first.ID || !again.Time.Equal(first.Time) || !again.ResetAt.Equal(c.Issued) {
				t.Errorf("after %+v came %+v", first, again)
			}
			if firing := in.Stats().Pairs[0].Status.Firing; len(firing) != 1 || firing[0].ID != again.ID {
				t.Errorf("the status has %+v, and the topic %s", firing, again.ID)
			}
		})
	}
}

func TestRecoveryRepeatsAResetAtTheSamePoint(t *testing.T) {
	w := newWorld(t)
	ticks := market(1, 750)
	w.process(ticks[:245])
	w.send(w.command(command.Reset))
	w.process(ticks[245:])
	before, _ := unbroken(t, ticks[:245], w.settings)
	after, _ := unbroken(t, ticks[245:], w.settings)
	raised := w.distinctAlerts()

	w.rewriteCheckpoints("", func(r *kgo.Record) { r.Value = nil })
	w.process(nil)
	estimates, repeats := w.distinct(w.config.Topics.Estimates)
	if want := slices.Concat(before[firstPair], after[firstPair]); !slices.Equal(estimates, want) || repeats != len(want) {
		t.Errorf("%d estimates and %d repeats, want %d of each", len(estimates), repeats, len(want))
	}
	if again := w.distinctAlerts(); len(again) != len(raised) || len(raised) < 3 {
		t.Errorf("%d alerts became %d", len(raised), len(again))
	}
}

func TestResetPairIsEmptyAfterARestart(t *testing.T) {
	w := newWorld(t)
	arrived := w.process(market(1, 200)).Stats().Pairs[0].Arrived
	w.send(w.command(command.Reset))
	w.process(nil)
	w.deleteTicks()
	if p := w.process(nil).Stats().Pairs[0]; p.Status.Ticks != 0 || p.Status.Reading != nil || !p.Arrived.Equal(arrived) {
		t.Errorf("the pair is %+v", p)
	}
}

func TestRetiredPairLeavesNothingBehind(t *testing.T) {
	w := newWorld(t)
	w.config.Partitions, w.config.Limits.Pairs = 1, 1
	ticks := market(2, 1)
	w.process(ticks[:1])
	c, partitions := w.command(command.Retire)

	foreign := c
	foreign.Group = "another"
	w.send(foreign, partitions)
	in := w.start()
	w.catchUp(in)
	if stats := in.Stats(); len(stats.Pairs) != 1 || stats.Rejected["malformed"] > 0 {
		t.Fatalf("after another group's command: %+v", stats)
	}

	w.send(c, partitions)
	w.await("the pair's status to go", func() bool { return len(in.Pairs()) == 0 })
	w.await("its snapshots to go", func() bool { return len(w.checkpointRecords("")) == len(w.checkpointRecords("/manifest/")) })
	if _, partitions := w.command(command.Retire); partitions != nil {
		t.Errorf("it is still found on %v", partitions)
	}
	w.feed(ticks[1:])
	w.await("another pair to take its place", func() bool { return len(in.Stats().Pairs) == 1 })
}

func TestPairCanBeRetiredFromAPartitionThatIsGone(t *testing.T) {
	w := newWorld(t)
	w.sendTo(1, time.Now(), market(1, 1))
	w.process(nil)
	w.must(w.broker.DeleteTopic(w.config.Topics.Ticks))
	w.must(w.broker.CreateTopic(w.config.Topics.Ticks, 1, nil))
	w.client = w.connect(nop)
	w.send(w.command(command.Retire))
	if _, partitions := w.command(command.Retire); partitions != nil {
		t.Errorf("it is still found on %v", partitions)
	}
}
