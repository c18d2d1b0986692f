package notify

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil"

	"cotail/alerts"
	"cotail/internal/kafka"
	"cotail/internal/notify/sender"
)

var errDown = errors.New("down")

// figures returns the metrics of a notifier's only channel that are not zero.
func (w fixture) figures(n *Notifier) map[string]float64 {
	registry := prometheus.NewPedanticRegistry()
	w.must(registry.Register(n))
	families, err := registry.Gather()
	w.must(err)
	all := map[string]float64{}
	for _, f := range families {
		if v := f.Metric[0].GetCounter().GetValue() + f.Metric[0].GetGauge().GetValue(); v != 0 {
			all[strings.TrimPrefix(f.GetName(), "cotail_channel_")] = v
		}
	}
	return all
}

func TestOrderHoldsThroughFailures(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder(errDown, errHang, nil, &sender.Error{Reason: "HTTP 410", Kind: sender.Permanent})
		// The worker is held until all four are read. Otherwise it may begin on the
		// first while the repeat is still queued, and so counted as backlog.
		ops, allRead := channel("ops", r), make(chan struct{})
		ops.Wants = func(alerts.Alert) bool { <-allRead; return true }
		n, _ := w.start(ops)
		w.publish("a+1 b+1 a-1 a+1")
		close(allRead)
		w.pass(0)
		w.equal(w.figures(n), map[string]float64{"owner": 1, "failing": 1, "retries_total": 1, "backlog": 3, "repeats_total": 1})
		w.pass(time.Minute)
		w.equal(r.told(), "a+1 a+1 a+1 b+1 a-1")
		w.equal(w.figures(n), map[string]float64{"owner": 1, "retries_total": 2, "sent_total": 2, "refused_total": 1, "repeats_total": 1})
		w.equal(w.logs.FilterMessageSnippet("refused").All()[0].ContextMap(), map[string]any{
			"channel": "ops", "id": "b@1", "pair": "b", "rule": "rule", "state": "firing", "error": "HTTP 410",
		})
		problems, err := testutil.CollectAndLint(n)
		w.must(err)
		w.equal(len(problems), 0)
	})
}

func TestRetriesBackOffAndWaitAsAsked(t *testing.T) {
	withFixture(t, func(w fixture) {
		asked, down := newRecorder(&sender.Error{Wait: 90 * time.Second}), newRecorder(slices.Repeat([]error{errDown}, 1000)...)
		w.start(channel("asked", asked), channel("down", down))
		w.publish("a+1")
		w.pass(time.Hour)
		w.equal(asked.timeline(), []string{"0s a+1", "1m30s a+1"})
		if n := len(down.timeline()); n < 100 || n > 160 {
			w.Errorf("%d attempts in an hour, want one every 24 to 36 seconds", n)
		}
	})
}

func TestADeadChannelDelaysNoOther(t *testing.T) {
	withFixture(t, func(w fixture) {
		dead, alive := newRecorder(slices.Repeat([]error{errHang}, 1000)...), newRecorder()
		w.start(channel("dead", dead), channel("alive", alive))
		w.publish(crash(readAhead + 500)) // more than the dead one reads ahead
		w.publish("z+1")
		w.equal(alive.timeline()[readAhead+500], "0s z+1")
	})
}

// crash is the parseAlerts of many pairs firing at once.
func crash(pairs int) string {
	var text strings.Builder
	for i := range pairs {
		fmt.Fprintf(&text, "p%d+1 ", i)
	}
	return text.String()
}

func TestAFloodBecomesDigests(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := chatRecorder{newRecorder()}
		w.start(channel("chat", r))
		w.publish("a+1 b+1")
		w.pass(time.Minute)
		w.publish(crash(300))
		for i := range 10 { // stragglers
			w.pass(1900 * time.Millisecond)
			w.publish(fmt.Sprint("s+", i+1, " s-", i+1))
		}
		w.pass(time.Hour - 79*time.Second)
		w.publish("c+1")
		w.pass(time.Minute)
		var rounded []string
		for _, attempt := range r.timeline() {
			at, what, _ := strings.Cut(attempt, " ")
			d, _ := time.ParseDuration(at)
			rounded = append(rounded, fmt.Sprint(d.Round(time.Second), " ", what))
		}
		w.equal(rounded, []string{
			"1s a+1", "2s b+1", "1m1s digest of 200", "1m2s digest of 100", "1m16s digest of 16", "1m31s digest of 4", "1h0m1s c+1",
		})
	})
}

func TestAnOrderlyStopRepeatsNothing(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder()
		r.takes = time.Second
		_, stop := w.start(channel("ops", r))
		w.publish("a+1 b+1 a-1")
		w.pass(1500 * time.Millisecond) // b is in flight
		stop()
		w.publish("a+1 b+1 a-1 b-1") // as after a crash of the monitor
		w.start(channel("ops", r))
		w.pass(time.Minute)
		w.equal(r.told(), "a+1 b+1 a-1 b-1")
	})
}

func TestAnUnansweredMessageIsSentAgainByTheNextOwner(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder(nil, errHang)
		n, stop := w.start(channel("ops", r))
		w.publish("a+1 b+1 c+1")
		stop()
		w.equal(w.figures(n), map[string]float64{"sent_total": 1})
		w.start(channel("ops", r))
		w.equal(r.timeline(), []string{"0s a+1", "0s b+1", "3s b+1", "3s c+1"})
	})
}

func TestANewChannelGetsOnlyWhatIsStillFiring(t *testing.T) {
	withFixture(t, func(w fixture) {
		for i := range 3 * maxEntries {
			w.publish(fmt.Sprint("a+", i+1, " a-", i+1))
		}
		w.publish("b+1 a+100 c+1 b-1 b+1")
		r := newRecorder()
		_, stop := w.start(channel("new", r))
		w.publish("a-100")
		stop()
		w.publish("d+1 d-1") // it is new no longer
		w.start(channel("new", r))
		w.equal(r.told(), "a+100 c+1 a-100 d+1 d-1")
	})
}

func TestWhoeverHeardItFireHearsItEnd(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder()
		routed := func(pair string) Channel {
			c := channel("ops", r)
			c.Wants = func(a alerts.Alert) bool { return a.Pair == pair }
			return c
		}
		_, stop := w.start(routed("a"))
		w.publish("a+1 b+1 b-1")
		stop()
		w.start(routed("b"))
		w.publish("a-1 a+2 b+2")
		w.equal(r.told(), "a+1 a-1 b+2")
	})
}

func TestFiringAlertsAreResentThroughRestarts(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := forgetfulRecorder{newRecorder(nil, nil, nil, errDown)}
		_, stop := w.start(channel("am", r))
		w.publish("a+1 b+1")
		w.pass(70 * time.Second)
		w.publish("a-1")
		w.pass(time.Minute)
		stop()
		w.start(channel("am", r))
		w.equal(r.timeline(), []string{"0s []", "0s a+1", "0s b+1", "1m0s [a+1 b+1]", "1m10s a-1", "2m0s [b+1]", "2m10s [b+1]"})
	})
}

func TestRecordsThatAreNoAlertsAreSkipped(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder()
		w.start(channel("ops", r))
		for _, value := range []string{"", "null", "{", `{"id":"x"}`, `{"id":"x","pair":"a","rule":"r","severity":"info","state":"odd"}`} {
			w.must(w.kafka.Publish(w.Context(), "alerts", kafka.Record{Value: []byte(value)}))
		}
		w.publish("a+1")
		w.equal(r.told(), "a+1")
		w.equal(w.logs.FilterMessageSnippet("no alert").Len(), 5)
	})
}

func TestTryLeavesNoIncidentOpen(t *testing.T) {
	withFixture(t, func(w fixture) {
		pager, chat, down := newRecorder(), chatRecorder{newRecorder()}, newRecorder(errDown)
		w.must(channel("pager", pager).Try(w.Context()))
		w.must(channel("chat", chat).Try(w.Context()))
		w.equal(errors.Is(channel("down", down).Try(w.Context()), errDown), true)
		forgetful := forgetfulRecorder{newRecorder()}
		w.must(channel("am", forgetful).Try(w.Context()))
		w.equal(forgetful.told(), "expires in 1m0s")
		w.equal([]int{len(pager.timeline()), len(chat.timeline()), len(down.timeline())}, []int{2, 1, 1})
	})
}
