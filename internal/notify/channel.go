// Package notify carries alerts from the alert topic to the channels a desk
// watches.
//
// The topic is the outbox. Each channel has one worker across all instances, which
// reads at its own pace and records in Kafka what it has sent. So a dead channel
// holds up nothing else, the repeats that a crash leaves in the topic reach no one,
// and a crash of the worker repeats at most the message it was sending.
//
// An alert passes through these stages, each in a file of its own:
//
//	session.go  reads it, and applies the channel's routes
//	holds.go    keeps it back during a mute, or while its book's alert fires
//	log.go      drops it if it is a repeat
//	compose.go  makes it a message: by itself, in a digest, or in a storm's incident
//	deliver.go  sends that until it is accepted, and records it
package notify

import (
	"context"
	"fmt"
	"time"

	"cotail/alerts"
)

// A Sender makes one attempt to hand an alert to an outside service. A
// [cotail/internal/notify/sender.Error] says whether another is worth making.
type Sender interface {
	Send(context.Context, alerts.Alert) error
	Close()
}

// A digester is a sender that people read, who must not get hundreds of messages.
type digester interface {
	Fit(batch []alerts.Alert) int
	SendDigest(ctx context.Context, batch []alerts.Alert) error
}

// A mailer is a digester whose recipients can fail one by one.
type mailer interface {
	Recipients() []string
	SendTo(ctx context.Context, recipients []string, batch []alerts.Alert) error
}

// A pager is a sender that opens and closes incidents, each with a key.
type pager interface {
	Trigger(ctx context.Context, key string, firing []alerts.Alert) error
	Resolve(ctx context.Context, key string) error
}

// A resender is a sender whose service forgets an alert unless it is reminded.
type resender interface {
	Resend(ctx context.Context, firing []alerts.Alert) error
	SendExpiring(ctx context.Context, a alerts.Alert, after time.Duration) error
}

// A rateLimiter is a sender whose service takes a burst of requests, and then one
// every so often.
type rateLimiter interface {
	RateLimit() (burst int, every time.Duration)
}

// A Channel is a place to send alerts to.
type Channel struct {
	Name   string // its progress is stored under this
	Type   string
	Sender Sender
	Wants  func(alerts.Alert) bool

	// BooksOf returns the names of the books of which a pair may be a member.
	BooksOf func(pair string) []string
	// MinDuration is how long after an alert was sent its end must wait.
	MinDuration func(alerts.Severity) time.Duration

	Timeout     time.Duration // of one attempt
	DigestEvery time.Duration // in a flood, if Sender makes digests
	ResendEvery time.Duration // if Sender resends
	GroupWindow time.Duration // in which alerts join one incident, if Sender opens incidents
}

// testLifetime lets a test alert outlast Alertmanager's default group_wait.
const testLifetime = time.Minute

// Try sends a made-up alert and sees to its end, so that no incident stays open.
// Each message gets one attempt.
func (c Channel) Try(ctx context.Context) error {
	now := time.Now().UTC().Truncate(time.Millisecond)
	a := alerts.Alert{Pair: "cotail/test", Rule: "test", State: alerts.Firing, Severity: alerts.Info, Time: now, Since: now}
	a.ID = alerts.ID(a.Pair, c.Name, now, 0)
	a.Describe(fmt.Sprintf("a test of the channel %q", c.Name), `It was sent by "monitor check --send". Nothing is wrong.`)
	if r, ok := c.Sender.(resender); ok {
		return c.attempt(ctx, func(ctx context.Context) error { return r.SendExpiring(ctx, a, testLifetime) })
	}
	if err := c.attempt(ctx, c.single(a)); err != nil {
		return err
	}
	if c.isForPeople() {
		return nil // a message leaves nothing open
	}
	if err := c.attempt(ctx, c.single(a.Resolve("it was a test"))); err != nil {
		return fmt.Errorf("the test alert arrived, but could not be resolved: %w", err)
	}
	return nil
}

func (c Channel) isForPeople() bool {
	_, ok := c.Sender.(digester)
	return ok
}

// A sendFunc makes one attempt, and can be called as often as it takes.
type sendFunc func(context.Context) error

func (c Channel) single(a alerts.Alert) sendFunc {
	return func(ctx context.Context) error { return c.Sender.Send(ctx, a) }
}

func (c Channel) attempt(ctx context.Context, send sendFunc) error {
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	return send(ctx)
}
