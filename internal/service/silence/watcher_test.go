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
	"cotail/internal/kafka"
	"cotail/internal/marketdata/calendar"
	"cotail/internal/notify/notifytest"
	"cotail/stream"
)

// A fixture is a watcher's surroundings: one pair on partition 0, on a synthetic clock
// that starts at midnight UTC on Saturday, 1 January 2000.
type fixture struct {
	*testing.T
	*notifytest.Kafka

	mu         sync.Mutex
	pair       stream.Arrival
	stuckSince time.Time // when the monitor last had no unread tick, if not now
	away, gone bool      // the partition is another instance's; the pair is unknown
	rebalances uint64
}

func withFixture(t *testing.T, test func(f *fixture)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		test(&fixture{T: t, Kafka: notifytest.NewKafka(), pair: stream.Arrival{Pair: "a/b", Time: time.Now()}})
	})
}

func (f *fixture) Progress() stream.Progress {
	f.mu.Lock()
	defer f.mu.Unlock()
	s := stream.Progress{Rebalances: f.rebalances}
	if f.away {
		return s
	}
	s.Partitions = []stream.PartitionStats{{CaughtUp: time.Now()}}
	if !f.stuckSince.IsZero() {
		s.Partitions[0].CaughtUp = f.stuckSince
	}
	return s
}

func (f *fixture) Arrivals() []stream.Arrival {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.away || f.gone {
		return nil
	}
	return []stream.Arrival{f.pair}
}

func (f *fixture) change(do func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	do()
}

func (f *fixture) tick() { f.change(func() { f.pair.Time = time.Now() }) }

func (f *fixture) start(client Kafka, rules ...config.SilentRule) (stop func()) {
	ctx, cancel := context.WithCancel(f.Context())
	var running sync.WaitGroup
	running.Go(func() { _ = Watcher{client, f, "alerts", rules, zap.NewNop()}.Run(ctx) })
	return func() { cancel(); running.Wait() }
}

// after lets time pass, and checks all that has been published by then.
func (f *fixture) after(d time.Duration, want ...string) []alerts.Alert {
	f.Helper()
	time.Sleep(d)
	synctest.Wait()
	var all []alerts.Alert
	var got []string
	for _, record := range f.Records() {
		var a alerts.Alert
		if err := json.Unmarshal(record.Value, &a); err != nil || string(record.Key) != a.Pair {
			f.Fatalf("%s under the key %s: %v", record.Value, record.Key, err)
		}
		all, got = append(all, a), append(got, strings.TrimSpace(fmt.Sprint(a.State, " ", a.Time.Format("Mon 15:04 "), a.Reason)))
	}
	if !slices.Equal(got, want) {
		f.Fatalf("at %s: published %q, want %q", time.Now().UTC().Format("Mon 15:04:05"), got, want)
	}
	return all
}

var feed = config.SilentRule{Name: "feed", Severity: alerts.Critical, Match: func(string) bool { return true }, After: 5 * time.Minute}

const fired = "firing Sat 00:05"

func TestFiresOnceAndResolvesThroughARestart(t *testing.T) {
	withFixture(t, func(f *fixture) {
		stop := f.start(f, feed)
		f.after(5*time.Minute - time.Second)
		f.after(time.Second, fired)
		stop()
		f.start(f, feed)
		f.after(5*time.Minute, fired)
		f.tick()
		got := f.after(6*time.Minute, fired, "resolved Sat 00:10 ticks are arriving again", "firing Sat 00:15")
		if got[0].ID != got[1].ID || got[0].ID == got[2].ID || got[0].ID != alerts.ID("a/b", "feed", got[0].Time, 0) {
			t.Errorf("the ids are %s, %s and %s", got[0].ID, got[1].ID, got[2].ID)
		}
		if want := "a/b: no tick for 5 minutes; the last arrived at 2000-01-01 00:00:00 UTC."; !strings.HasPrefix(got[0].Summary, want) {
			t.Errorf("it says %q", got[0].Summary)
		}
	})
}

func TestTheMonitorsOwnLagIsNotSilence(t *testing.T) {
	withFixture(t, func(f *fixture) {
		f.stuckSince = time.Now().Add(time.Second)
		f.start(f, feed)
		f.after(time.Hour)
		f.change(func() { f.stuckSince = time.Time{} })
		f.after(20 * time.Second) // after an outage, the feed needs a moment too
		f.tick()
		f.after(time.Minute)
	})
}

func TestSilenceThatBeganUnwatchedStillFires(t *testing.T) {
	withFixture(t, func(f *fixture) {
		time.Sleep(time.Hour)
		f.start(f, feed)
		f.after(resumeGrace+time.Second, fired)
	})
}

func TestNoOneIsPagedWhileTheMarketIsClosed(t *testing.T) {
	withFixture(t, func(f *fixture) {
		rule := feed
		rule.Hours = &calendar.Hours{
			Location: time.UTC,
			Days:     [7]bool{false, true, true, true, true, true, false},
			Sessions: []calendar.Session{{Open: 9 * time.Hour, Close: 17 * time.Hour}},
		}
		f.pair.Time = time.Now().Add(-12 * time.Hour) // the feed died at noon on Friday, unwatched
		time.Sleep(56 * time.Hour)
		f.start(f, rule)
		f.after(time.Hour)
		f.after(time.Minute, "firing Fri 12:05")
	})
}

func TestPairsThatAreNotSilent(t *testing.T) {
	for name, arrange := range map[string]func(*fixture, *config.SilentRule){
		"not matched":    func(_ *fixture, rule *config.SilentRule) { rule.Match = func(string) bool { return false } },
		"only warmed up": func(f *fixture, _ *config.SilentRule) { f.pair.WarmingUp = true },
		"no timestamps":  func(f *fixture, _ *config.SilentRule) { f.pair.Time = time.UnixMilli(-1) },
		"moved":          func(f *fixture, _ *config.SilentRule) { f.pair.Elsewhere = time.Now().Add(time.Minute) },
	} {
		t.Run(name, func(t *testing.T) {
			withFixture(t, func(f *fixture) {
				rule := feed
				arrange(f, &rule)
				f.start(f, rule)
				f.after(10 * time.Minute)
			})
		})
	}
}

func TestEveryAlertEnds(t *testing.T) {
	withFixture(t, func(f *fixture) {
		stop := f.start(f, feed)
		f.after(5*time.Minute, fired)
		stop()
		f.start(f)
		f.after(time.Minute, fired, "resolved Sat 00:05 its rule was removed")
	})
	withFixture(t, func(f *fixture) {
		f.start(f, feed)
		f.after(5*time.Minute, fired)
		f.change(func() { f.gone = true })
		f.after(time.Minute, fired, "resolved Sat 00:05 the pair is no longer known")
	})
}

func TestAnAlertPassesToThePartitionsNextOwner(t *testing.T) {
	withFixture(t, func(f *fixture) {
		successor := &fixture{T: f.T, Kafka: f.Kafka, away: true, pair: f.pair}
		successor.start(successor, feed)
		stop := f.start(f, feed)
		f.after(6*time.Minute, fired)
		stop()
		successor.tick()
		f.after(time.Minute, fired)
		successor.change(func() { successor.away, successor.rebalances = false, 1 })
		f.after(time.Minute, fired, "resolved Sat 00:06 ticks are arriving again")
	})
}

func TestAnAlertEndsThoughItsPartitionIsGone(t *testing.T) {
	withFixture(t, func(f *fixture) {
		_ = f.Store(f.Context(), "silence", map[string][]byte{`"a/b""feed"`: []byte(`{"partition":7,"published":true,"alert":
			{"id":"x","pair":"a/b","rule":"feed","state":"firing","severity":"critical","time":"1999-12-31T12:05:00Z","since":"1999-12-31T12:00:00Z"}}`)})
		f.start(f, feed)
		f.after(6*time.Minute, "resolved Sat 00:00 ticks are arriving again", fired)
	})
}

// dying is an instance that is killed just before or after it publishes.
type dying struct {
	*notifytest.Kafka
	publishes bool
}

func (d dying) Publish(ctx context.Context, topic string, records ...kafka.Record) error {
	if d.publishes {
		_ = d.Kafka.Publish(ctx, topic, records...)
	}
	return context.Canceled
}

func TestACrashWhilePublishingLosesNothing(t *testing.T) {
	for publishes, before := range map[bool][]string{false: nil, true: {fired}} {
		withFixture(t, func(f *fixture) {
			f.start(dying{f.Kafka, publishes}, feed)
			f.after(6*time.Minute, before...)
			f.tick()
			f.start(f, feed)
			f.after(time.Minute, append(before, fired, "resolved Sat 00:06 ticks are arriving again")...)
			if all := f.Records(); publishes && !slices.Equal(all[0].Value, all[1].Value) {
				t.Errorf("%s was repeated as %s", all[0].Value, all[1].Value)
			}
		})
	}
}

// This is the record of the first release. Add others; do not change it.
func TestAStoredIncidentStillOpens(t *testing.T) {
	withFixture(t, func(f *fixture) {
		_ = f.Store(f.Context(), "silence", map[string][]byte{`"a/b""feed"`: []byte(`{"partition":0,"published":true,"alert":
			{"id":"x","pair":"a/b","rule":"feed","state":"firing","severity":"critical","time":"1999-12-31T12:05:00Z","since":"1999-12-31T12:00:00Z"}}`)})
		f.start(f, feed)
		f.after(time.Minute, "resolved Sat 00:00 ticks are arriving again")
	})
}
