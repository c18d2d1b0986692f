// Package notify carries alerts from the alert topic to the channels a desk
// watches.
//
// The topic is the outbox. Each channel has one worker across all instances,
// which reads at its own pace and keeps a notification log in Kafka of what it has told. So
// a dead channel holds up nothing else, the repeats that a crash leaves in the
// topic reach no one, and a crash of the worker repeats at most the message it
// was sending.
package notify

import (
	"context"
	"fmt"
	"time"

	"cotail/alerts"
)

// A Sender makes one attempt to hand an alert to an outside service. An error
// that is no final [sender.Error] is worth another attempt.
type Sender interface {
	Send(context.Context, alerts.Alert) error
	Close()
}

// A digester is a sender that people read, who must not get hundreds of messages.
type digester interface {
	Fit(batch []alerts.Alert) int
	SendDigest(ctx context.Context, batch []alerts.Alert) error
}

// A resender is a sender whose service forgets an alert unless it is reminded.
type resender interface {
	Resend(ctx context.Context, firing []alerts.Alert) error
}

// A Channel is a place to send alerts to.
type Channel struct {
	Name   string // its progress is stored under this
	Type   string
	Sender Sender
	Wants  func(alerts.Alert) bool

	Timeout     time.Duration // of one attempt
	DigestEvery time.Duration // in a flood, if Sender makes digests
	ResendEvery time.Duration // if Sender resends
}

// Try sends a made-up alert and resolves it, so that no incident stays open. Each
// gets one attempt.
func (c Channel) Try(ctx context.Context) error {
	now := time.Now().UTC().Truncate(time.Millisecond)
	a := alerts.Alert{
		Pair: "cotail/test", Rule: "test", State: alerts.Firing, Severity: alerts.Info, Time: now, Since: now,
		Summary: fmt.Sprintf("This is a test of cotail's channel %q, sent by \"monitor check --send\". Nothing is wrong.", c.Name),
	}
	a.ID = alerts.ID(a.Pair, c.Name, now, 0)
	if err := c.attempt(ctx, c.single(a)); err != nil {
		return err
	}
	if _, forPeople := c.Sender.(digester); forPeople {
		return nil // a message leaves nothing open
	}
	a.State, a.Reason, a.Summary = alerts.Resolved, "it was a test", fmt.Sprintf("The test of cotail's channel %q is over.", c.Name)
	if err := c.attempt(ctx, c.single(a)); err != nil {
		return fmt.Errorf("the test alert arrived, but could not be resolved: %w", err)
	}
	return nil
}

// A message is something that can be sent, as often as it takes.
type message func(context.Context) error

func (c Channel) single(a alerts.Alert) message {
	return func(ctx context.Context) error { return c.Sender.Send(ctx, a) }
}

func (c Channel) attempt(ctx context.Context, send message) error {
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	return send(ctx)
}
