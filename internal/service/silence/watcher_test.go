package silence

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/config"
	"cotail/internal/marketdata/calendar"
	"cotail/internal/notify/notifytest"
	"cotail/stream"
)

// A rig is a watcher's surroundings: one pair on partition 0, on a synthetic clock
// that starts at midnight UTC on Saturday, 1 January 2000.
type rig struct {
	*testing.T
	*notifytest.Kafka

	mu         sync.Mutex
	pair       stream.PairStatus
	elsewhere  time.Time // when the pair last ticked on another partition
	stuckSince time.Time // when the monitor last had no unread tick, if not now
	away, gone bool      // the partition is another instance's; the pair is unknown
	rebalances uint64
}

func inRig(t *testing.T, test func(r *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		test(&rig{T: t, Kafka: notifytest.NewKafka(), pair: stream.PairStatus{Pair: "a/b", Arrived: time.Now()}})
	})
}

func (r *rig) Stats() stream.Stats {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := stream.Stats{Rebalances: r.rebalances}
	if r.away {
		return s
	}
	s.Partitions = []stream.PartitionStats{{CaughtUp: time.Now()}}
	if !r.stuckSince.IsZero() {
		s.Partitions[0].CaughtUp = r.stuckSince
	}
	if !r.gone {
		s.Pairs = []stream.PairStatus{r.pair}
	}
	return s
}

func (r *rig) Desk() []stream.PairStatus {
	r.mu.Lock()
	defer r.mu.Unlock()
	return []stream.PairStatus{{Pair: r.pair.Pair, Arrived: later(r.pair.Arrived, r.elsewhere)}}
}

func (r *rig) change(do func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	do()
}

func (r *rig) tick() { r.change(func() { r.pair.Arrived = time.Now() }) }

func (r *rig) start(kafka Kafka, rules ...config.SilentRule) (stop func()) {
	ctx, cancel := context.WithCancel(r.Context())
	var running sync.WaitGroup
	running.Go(func() { _ = Watcher{kafka, r, "alerts", rules, zap.NewNop()}.Run(ctx) })
	return func() { cancel(); running.Wait() }
}

// after lets time pass, and checks all that has been published by then.
func (r *rig) after(d time.Duration, want ...string) []alerts.Alert {
	r.Helper()
	time.Sleep(d)
	synctest.Wait()
	var all []alerts.Alert
	var got []string
	for _, record := range r.Records() {
		var a alerts.Alert
		if err := json.Unmarshal(record.Value, &a); err != nil || string(record.Key) != a.Pair {
			r.Fatalf("%s under the key %s: %v", record.Value, record.Key, err)
		}
		all, got = append(all, a), append(got, strings.TrimSpace(fmt.Sprint(a.State, " ", a.Time.Format("Mon 15:04 "), a.Reason)))
	}
	if !slices.Equal(got, want) {
		r.Fatalf("at %s: published %q, want %q", time.Now().UTC().Format("Mon 15:04:05"), got, want)
	}
	return all
}

var feed = config.SilentRule{Name: "feed", Severity: alerts.Critical, Match: func(string) bool { return true }, After: 5 * time.Minute}

const fired = "firing Sat 00:05"

func TestFiresOnceAndResolvesThroughARestart(t *testing.T) {
	inRig(t, func(r *rig) {
		stop := r.start(r, feed)
		r.after(5*time.Minute - time.Second)
		r.after(time.Second, fired)
		stop()
		r.start(r, feed)
		r.after(5*time.Minute, fired)
		r.tick()
		got := r.after(6*time.Minute, fired, "resolved Sat 00:10 ticks are arriving again", "firing Sat 00:15")
		if got[0].ID != got[1].ID || got[0].ID == got[2].ID || got[0].ID != alerts.ID("a/b", "feed", got[0].Time, 0) {
			t.Errorf("the ids are %s, %s and %s", got[0].ID, got[1].ID, got[2].ID)
		}
		if want := "a/b: no tick for 5 minutes; the last arrived at 2000-01-01 00:00:00 UTC."; !strings.HasPrefix(got[0].Summary, want) {
			t.Errorf("it says %q", got[0].Summary)
		}
	})
}

func TestTheMonitorsOwnLagIsNotSilence(t *testing.T) {
	inRig(t, func(r *rig) {
		r.stuckSince = time.Now().Add(time.Second)
		r.start(r, feed)
		r.after(time.Hour)
		r.change(func() { r.stuckSince = time.Time{} })
		r.after(20 * time.Second) // after an outage, the feed needs a moment too
		r.tick()
		r.after(time.Minute)
	})
}

func TestSilenceThatBeganUnwatchedStillFires(t *testing.T) {
	inRig(t, func(r *rig) {
		time.Sleep(time.Hour)
		r.start(r, feed)
		r.after(benefitOfDoubt+time.Second, fired)
	})
}

func TestNoOneIsPagedWhileTheMarketIsClosed(t *testing.T) {
	inRig(t, func(r *rig) {
		rule := feed
		rule.Hours = &calendar.Hours{Location: time.UTC, Days: [7]bool{false, true, true, true, true, true, false}, Sessions: []calendar.Session{{9 * time.Hour, 17 * time.Hour}}}
		r.pair.Arrived = time.Now().Add(-12 * time.Hour) // the feed died at noon on Friday, unwatched
		time.Sleep(56 * time.Hour)
		r.start(r, rule)
		r.after(time.Hour)
		r.after(time.Minute, "firing Fri 12:05")
	})
}

func TestPairsThatAreNotSilent(t *testing.T) {
	for name, arrange := range map[string]func(*rig, *config.SilentRule){
		"not matched":    func(_ *rig, rule *config.SilentRule) { rule.Match = func(string) bool { return false } },
		"only warmed up": func(r *rig, _ *config.SilentRule) { r.pair.Status.WarmingUp = true },
		"no timestamps":  func(r *rig, _ *config.SilentRule) { r.pair.Arrived = time.UnixMilli(-1) },
		"moved":          func(r *rig, _ *config.SilentRule) { r.elsewhere = time.Now().Add(time.Minute) },
	} {
		t.Run(name, func(t *testing.T) {
			inRig(t, func(r *rig) {
				rule := feed
				arrange(r, &rule)
				r.start(r, rule)
				r.after(10 * time.Minute)
			})
		})
	}
}

func TestEveryAlertEnds(t *testing.T) {
	inRig(t, func(r *rig) {
		stop := r.start(r, feed)
		r.after(5*time.Minute, fired)
		stop()
		r.start(r)
		r.after(time.Minute, fired, "resolved Sat 00:05 its rule was removed")
	})
	inRig(t, func(r *rig) {
		r.start(r, feed)
		r.after(5*time.Minute, fired)
		r.change(func() { r.gone = true })
		r.after(time.Minute, fired, "resolved Sat 00:05 the pair is no longer known")
	})
}

func TestAnAlertPassesToThePartitionsNextOwner(t *testing.T) {
	inRig(t, func(r *rig) {
		heir := &rig{T: r.T, Kafka: r.Kafka, away: true, pair: r.pair}
		heir.start(heir, feed)
		stop := r.start(r, feed)
		r.after(6*time.Minute, fired)
		stop()
		heir.tick()
		r.after(time.Minute, fired)
		heir.change(func() { heir.away, heir.rebalances = false, 1 })
		r.after(time.Minute, fired, "resolved Sat 00:06 ticks are arriving again")
	})
}

func TestAnAlertEndsThoughItsPartitionIsGone(t *testing.T) {
	inRig(t, func(r *rig) {
		_ = r.Store(r.Context(), "silence", map[string][]byte{`"a/b""feed"`: []byte(`{"partition":7,"published":true,"alert":
			{"id":"x","pair":"a/b","rule":"feed","state":"firing","severity":"critical","time":"1999-12-31T12:05:00Z","since":"1999-12-31T12:00:00Z"}}`)})
		r.start(r, feed)
		r.after(6*time.Minute, "resolved Sat 00:00 ticks are arriving again", fired)
	})
}

// dying is an instance that is killed just before or after it publishes.
type dying struct {
	*notifytest.Kafka
	publishes bool
}

func (d dying) Publish(ctx context.Context, topic string, records ...stream.Record) error {
	if d.publishes {
		_ = d.Kafka.Publish(ctx, topic, records...)
	}
	return context.Canceled
}

func TestACrashWhilePublishingLosesNothing(t *testing.T) {
	for publishes, before := range map[bool][]string{false: nil, true: {fired}} {
		inRig(t, func(r *rig) {
			r.start(dying{r.Kafka, publishes}, feed)
			r.after(6*time.Minute, before...)
			r.tick()
			r.start(r, feed)
			r.after(time.Minute, append(before, fired, "resolved Sat 00:06 ticks are arriving again")...)
			if all := r.Records(); publishes && !slices.Equal(all[0].Value, all[1].Value) {
				t.Errorf("%s was repeated as %s", all[0].Value, all[1].Value)
			}
		})
	}
}

// This is the record of the first release. Add others; do not change it.
func TestAStoredIncidentStillOpens(t *testing.T) {
	inRig(t, func(r *rig) {
		_ = r.Store(r.Context(), "silence", map[string][]byte{`"a/b""feed"`: []byte(`{"partition":0,"published":true,"alert":
			{"id":"x","pair":"a/b","rule":"feed","state":"firing","severity":"critical","time":"1999-12-31T12:05:00Z","since":"1999-12-31T12:00:00Z"}}`)})
		r.start(r, feed)
		r.after(time.Minute, "resolved Sat 00:00 ticks are arriving again")
	})
}
