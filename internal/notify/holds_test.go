package notify

import (
	"context"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/config/pattern"
	"cotail/internal/notify/mute"
)

func (w fixture) mute(text string, d time.Duration) {
	p, err := pattern.Parse(text)
	w.must(err)
	w.must(mute.Add(w.Context(), w.kafka, mute.Mute{Pattern: p, From: time.Now(), Until: time.Now().Add(d), By: "test"}))
	w.pass(0)
}

func (w fixture) unmute(text string) {
	p, err := pattern.Parse(text)
	w.must(err)
	_, _, err = mute.Remove(w.Context(), w.kafka, p, "test", time.Now())
	w.must(err)
	w.pass(0)
}

func TestAMuteHoldsBackWhatFiresAndDeliversWhatOutlastsIt(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder()
		n, _ := w.start(channel("ops", r))
		w.publish("a0+1")
		w.mute("a*", time.Hour)
		w.publish("a1+1 b+1 a2+1 a2-1 a2+2 a0-1 a3+1 a3-1")
		w.equal(w.figures(n), map[string]float64{"owner": 1, "sent_total": 3, "held": 2, "suppressed_total": 2})
		w.pass(2 * time.Hour)
		w.publish("a3+1 a3-1 a1+1 a1-1") // repeats, but for the last
		w.equal(r.timeline(), []string{"0s a0+1", "0s b+1", "0s a0-1", "1h0m0s a1+1", "1h0m0s a2+2", "2h0m0s a1-1"})
		w.equal(w.logs.FilterMessage("muted").Len(), 1)
	})
}

func TestAMuteAndWhatItHoldsPassToTheNextOwner(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder()
		_, stop := w.start(channel("ops", r))
		w.mute("*", time.Hour)
		w.publish("a+1 b+1")
		stop()
		w.publish("c+1 b-1")
		_, stop = w.start(channel("ops", r))
		w.pass(time.Minute)
		w.equal(r.told(), "")

		w.unmute("*")
		w.pass(recheckEvery)
		stop()
		w.start(channel("ops", r))
		w.pass(time.Minute)
		w.equal(r.told(), "a+1 c+1")
	})
}

func TestAMuteAppliesAsItDidWhenTheChannelReadsLate(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder()
		_, stop := w.start(channel("ops", r))
		w.mute("*", time.Hour)
		w.publish("held+1")
		stop()
		w.publish("within+1 beyond+1 within-1 held-1 open+1")
		w.pass(2 * time.Hour)
		w.publish("beyond-1")
		w.start(channel("ops", r))
		w.pass(time.Minute)
		w.equal(r.told(), "beyond+1 beyond-1 open+1")
	})
}

func TestAnAlertSentJustBeforeACrashIsStillResolvedUnderAMute(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder(nil, errHang)
		_, stop := w.start(channel("ops", r))
		w.mute("*", time.Minute)
		w.publish("a+1 b+1")
		w.pass(61 * time.Second) // a is sent and b is in flight, so both are still stored as held
		stop()
		w.mute("*", time.Hour)
		w.start(channel("ops", r))
		w.publish("a-1")
		w.equal(r.told(), "a+1 b+1 a-1")
	})
}

type summaryRecorder struct{ chatRecorder }

func (r summaryRecorder) Send(ctx context.Context, a alerts.Alert) error {
	return r.record(ctx, strings.TrimSpace(a.Summary))
}

func TestPeopleAreToldWhyAnAlertIsLate(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := summaryRecorder{chatRecorder{newRecorder()}}
		w.start(channel("chat", r))
		w.mute("a", time.Minute)
		w.publish("a+1")
		w.pass(time.Hour)
		w.equal(r.told(), "It was held back by a mute, and is still firing.")
	})
}

func TestABooksAlertStandsForThoseOfItsMembers(t *testing.T) {
	// A comma is a pause of 3 seconds, within bookWait; a semicolon is a long one.
	for _, c := range []struct{ name, topic, want string }{
		{"the book first", "BOOK+5; x/a+5 x/b+6; x/a-5 x/b-6; BOOK-5", "BOOK+5 BOOK-5"},
		{"the members first", "x/a+5 x/b+5, BOOK+5", "BOOK+5"},
		{"over before the book's came", "x/a+5 x/a-5, BOOK+5", "BOOK+5"},
		{"the members lag", "BOOK+5 BOOK-5; x/a+5 x/a-5", "BOOK+5 BOOK-5"},
		{"a member before the book", "x/a+1; BOOK+5; x/a-1", "x/a+1 BOOK+5 x/a-1"},
		{"a member outlasts the book", "BOOK+5 x/a+5; BOOK-5; x/a-5", "BOOK+5 BOOK-5 x/a+5 x/a-5"},
		{"a member after the book", "BOOK+5 BOOK-5 x/a+7 x/a-7", "BOOK+5 BOOK-5 x/a+7 x/a-7"},
		{"a repeat of an old one", "BOOK+5 BOOK-5 BOOK+5 x/a+7", "BOOK+5 BOOK-5 x/a+7"},
		{"no member", "BOOK+5 x/c+5 other+5", "BOOK+5 other+5 x/c+5"},
	} {
		for _, restarts := range []bool{false, true} {
			withFixture(t, func(w fixture) {
				r := newRecorder()
				_, stop := w.start(channel("ops", r))
				for part := range strings.SplitSeq(c.topic, ";") {
					for burst := range strings.SplitSeq(part, ",") {
						w.publish(burst)
						if restarts {
							stop()
							_, stop = w.start(channel("ops", r))
						}
						w.pass(3 * time.Second)
					}
					w.pass(time.Minute)
				}
				if got := r.told(); got != c.want {
					w.Errorf("%s, restarts %v: sent %q, want %q", c.name, restarts, got, c.want)
				}
			})
		}
	}
}

func TestABookHoldsBackItsMembersWhateverTheRoutesUntilItIsRemoved(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder()
		c := channel("ops", r)
		c.Wants = func(a alerts.Alert) bool { return a.Book == "" }
		n, _ := w.start(c)
		w.publish("BOOK+5 x/a+5")
		w.pass(time.Hour)
		c.BooksOf = func(string) []string { return nil }
		n.Reload([]Channel{c})
		w.pass(time.Minute)
		w.equal(r.timeline(), []string{"1h0m1s x/a+5"})
	})
}

func TestAnEndWaitsUntilItsAlertHasLastedLongEnough(t *testing.T) {
	withFixture(t, func(w fixture) {
		r := newRecorder(nil, nil, errHang)
		c := channel("am", r)
		c.MinDuration = func(alerts.Severity) time.Duration { return time.Minute }
		_, stop := w.start(c)
		w.publish("long+1")
		w.pass(time.Hour)
		w.publish("long-1 brief+1 brief-1") // the minute counts from when it gets through
		w.pass(time.Minute)
		w.equal(r.told(), "long+1 long-1 brief+1 brief+1")
		w.pass(15 * time.Second)
		w.equal(r.told(), "long+1 long-1 brief+1 brief+1 brief-1")

		w.publish("again+1 again-1 again+2 again-2") // the next alert keeps it firing
		stop()
		w.start(c)
		w.pass(59 * time.Second)
		w.equal(strings.HasSuffix(r.told(), "again+1 again-1 again+2"), true)
		w.pass(2 * time.Second)
		w.equal(strings.HasSuffix(r.told(), "again+2 again-2"), true)
	})
}
