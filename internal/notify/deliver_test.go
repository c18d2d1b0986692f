package notify

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/notify/sender"
)

var errForbidden = &sender.Error{Reason: "HTTP 403", Kind: sender.Denied}

// A denier is a sender that denies the alerts of some pairs, and records the others.
type denier struct {
	*recorder
	denies func(pair string) bool
}

func (d denier) Send(ctx context.Context, a alerts.Alert) error {
	if d.denies(a.Pair) {
		return errForbidden
	}
	return d.recorder.Send(ctx, a)
}

func TestWhatWasDeniedIsSentOnceTheCredentialsAreRight(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder()
		n, _ := w.start(channel("ops", denier{r, func(string) bool { return true }}))
		other := New(w.kafka, "alerts", nil, w.log) // an instance that does not own it
		go func() { _ = other.shared.follow(w.Context(), w.kafka, w.log) }()
		other.Reload([]Channel{channel("ops", r)})
		w.equal(other.Health()[0].State, Untried)

		began := time.Now()
		w.publish("a+1 b+1 a-1")
		w.pass(time.Hour)
		w.publish("c+1")
		w.pass(time.Minute)
		if h := other.Health()[0]; h.State != Failing || h.Error != "HTTP 403" || h.Backlog != 4 || !h.Since.Equal(began) {
			w.Errorf("the health is %+v", h)
		}

		n.Reload([]Channel{channel("ops", r)})
		w.pass(healthCheckEvery)
		w.equal(r.told(), "a+1 b+1 a-1 c+1")
		if h := other.Health()[0]; h.State != Working || h.Error != "" || h.Backlog != 0 || !h.LastLost.IsZero() {
			w.Errorf("the health is %+v", h)
		}
	})
}

func TestOneDeniedAlertDoesNotBlockTheOthers(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder()
		n, _ := w.start(channel("ops", denier{r, func(pair string) bool { return pair == "bad" }}))
		w.publish("bad+1")
		for _, next := range []string{"a+1", "b+1 b-1"} {
			w.pass(time.Hour)
			w.publish(next)
			w.pass(time.Minute)
		}
		w.publish("c+1")
		w.pass(2 * time.Second)
		w.equal(r.told(), "a+1 b+1 b-1 c+1")
		w.equal(w.figures(n)["refused_total"], 1.0)
		w.equal(n.Health()[0].LastLostError, "HTTP 403")
	})
}

func TestAChannelThatNoOneDeliversToIsStopped(t *testing.T) {
	withFixture(t, func(w fixture) {
		n, stop := w.start(channel("ops", newRecorder()))
		w.publish("a+1")
		w.pass(time.Hour)
		w.equal(n.Health()[0].State, Working)
		stop()
		w.pass(2 * healthStaleAfter)
		w.equal(n.Health()[0].State, Stopped)
	})
}

func TestAReloadAddsAndRemovesChannels(t *testing.T) {
	withFixture(t, func(w fixture) {
		kept, removed, added := newRecorder(), newRecorder(), newRecorder()
		n, _ := w.start(channel("kept", kept), channel("removed", removed))
		w.publish("a+1 b+1 b-1")
		n.Reload([]Channel{channel("kept", kept), channel("added", added)})
		w.pass(0)
		w.publish("a-1")
		w.equal([]string{kept.told(), removed.told(), added.told()}, []string{"a+1 b+1 b-1 a-1", "a+1 b+1 b-1", "a+1 a-1"})
		w.equal(n.currentWorkers()[0].sent.Load(), int64(4))
	})
}

type limitedRecorder struct{ chatRecorder }

func (limitedRecorder) RateLimit() (int, time.Duration) { return sender.Teams{}.RateLimit() }

func TestAServicesRateLimitHoldsWhateverTheDigestInterval(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := limitedRecorder{chatRecorder{newRecorder(errDown, errDown, errDown)}}
		c := channel("teams", r)
		c.DigestEvery = 100 * time.Millisecond
		n, _ := w.start(c)
		for i := range 295 {
			w.publish(fmt.Sprint("p", i, "+1"))
			w.pass(time.Second)
			if i%100 == 99 {
				n.Reload([]Channel{c})
			}
		}
		w.equal(len(r.timeline()), 21)
		w.pass(30 * time.Second)
		w.equal(w.figures(n)["sent_total"], 295.0)
	})
}

func TestPeopleGetTheWorstFirst(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := chatRecorder{newRecorder()}
		w.start(channel("chat", r))
		w.publish("old-1 a+1 b!+1 b!-1")
		w.pass(time.Minute)
		w.equal(r.told(), "b!+1 b!-1 a+1 old-1")
	})
}

type pagerRecorder struct{ *recorder }

func (r pagerRecorder) Trigger(ctx context.Context, key string, firing []alerts.Alert) error {
	return r.record(ctx, fmt.Sprintf("open(%s: %d)", key, len(firing)))
}

func (r pagerRecorder) Resolve(ctx context.Context, key string) error {
	return r.record(ctx, "close("+key+")")
}

func groupingChannel(r pagerRecorder) Channel {
	c := channel("pager", r)
	c.GroupWindow = 5 * time.Minute
	return c
}

func TestAStormIsOneIncident(t *testing.T) {
	for _, restarts := range []bool{false, true} {
		withFixture(t, func(w fixture) {
			r := pagerRecorder{newRecorder()}
			_, stop := w.start(groupingChannel(r))
			for _, c := range []struct{ topic, want string }{
				{crash(26), "open(p0@1: 26)"},
				{"late+1", "open(p0@1: 1)"},
				{"mild+1 grave!+1", "open(grave!@1: 2)"},
				{strings.ReplaceAll(crash(26), "+", "-"), ""},
				{"grave!-1", ""},
				{"mild-1", "close(grave!@1)"},
				{"next+1 next-1", "open(next@1: 1) close(next@1)"}, // over 5 minutes after the first
				{"late-1", "close(p0@1)"},
			} {
				before := r.told()
				w.publish(c.topic)
				w.pass(time.Minute)
				w.equal(strings.TrimSpace(strings.TrimPrefix(r.told(), before)), c.want)
				if restarts {
					stop()
					_, stop = w.start(groupingChannel(r))
				}
			}
		})
	}
}

func TestAnIncidentKeepsItsKeyThroughACrashAndAChangeOfSettings(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := pagerRecorder{newRecorder(errHang)}
		_, stop := w.start(groupingChannel(r))
		w.publish("a+1 b+1")
		w.pass(2 * time.Second)
		stop()
		w.publish("c!+1 a-1 b-1 c!-1")
		w.start(channel("pager", r))
		w.equal(r.told(), "open(a@1: 2) open(a@1: 2) c!+1 close(a@1) c!-1")
	})
}

// A mailRecorder has the recipients desk and risk, of whom some have a full mailbox.
type mailRecorder struct {
	chatRecorder
	mu    sync.Mutex
	full  []string
	inbox map[string][]alerts.Alert
}

func (*mailRecorder) Recipients() []string { return []string{"desk", "risk"} }

func (r *mailRecorder) Send(ctx context.Context, a alerts.Alert) error {
	return r.SendDigest(ctx, []alerts.Alert{a})
}

func (r *mailRecorder) SendDigest(ctx context.Context, batch []alerts.Alert) error {
	return r.SendTo(ctx, r.Recipients(), batch)
}

func (r *mailRecorder) SendTo(_ context.Context, recipients []string, batch []alerts.Alert) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	var deferred []string
	for _, to := range recipients {
		if slices.Contains(r.full, to) {
			deferred = append(deferred, to)
		} else {
			r.inbox[to] = append(r.inbox[to], batch...)
		}
	}
	switch len(deferred) {
	case 0:
		return nil
	case len(recipients):
		return &sender.Error{Reason: "SMTP 452"}
	}
	return &sender.Error{Reason: "SMTP 452", Kind: sender.Partial, Deferred: deferred}
}

func (r *mailRecorder) setFull(recipients ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.full = recipients
}

func (r *mailRecorder) got(to string) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return formatAlerts(r.inbox[to]...)
}

func TestAFullMailboxDelaysOnlyItsOwnMail(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := &mailRecorder{full: []string{"risk"}, inbox: map[string][]alerts.Alert{}}
		_, stop := w.start(channel("mail", r))
		w.publish("a+1")
		w.pass(time.Minute)
		stop()
		n, _ := w.start(channel("mail", r))
		w.publish("b+1 a-1")
		w.pass(time.Minute)
		w.equal([]string{r.got("desk"), r.got("risk"), n.Health()[0].Error}, []string{"a+1 b+1 a-1", "", "SMTP 452"})

		r.setFull()
		w.pass(time.Minute)
		w.publish("b-1")
		w.pass(time.Minute)
		w.equal([]string{r.got("desk"), r.got("risk")}, []string{"a+1 b+1 a-1 b-1", "a+1 b+1 a-1 b-1"})
		w.equal(n.Health()[0].State, Working)
		w.equal(w.figures(n)["failing"], 0.0)
	})
}

func TestWhatWaitsForAFullMailboxIsBounded(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := &mailRecorder{full: []string{"risk"}, inbox: map[string][]alerts.Alert{}}
		n, _ := w.start(channel("mail", r))
		w.publish(crash(maxDeferred + 10))
		w.pass(time.Minute)
		r.setFull()
		w.pass(time.Minute)
		w.equal([]int{strings.Count(r.got("desk"), "+"), strings.Count(r.got("risk"), "+")}, []int{maxDeferred + 10, maxDeferred})
		w.equal(w.figures(n)["refused_total"], 10.0)
	})
}
