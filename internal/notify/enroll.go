package notify

import (
	"context"
	"errors"
	"slices"
	"time"

	"cotail/internal/kafka"
)

const historyTimeout = time.Minute

// enrolledSpace has a key for each channel that has ever run.
const enrolledSpace = "channels"

// Enroll prepares the channels that have never run. Of the alerts already in the
// topic they will get those still firing, and none that are over. Call it before
// the monitor starts, whose first alerts would otherwise pass for history.
func (n *Notifier) Enroll(ctx context.Context) error { return n.enroll(ctx, n.currentWorkers()) }

func (n *Notifier) enroll(ctx context.Context, workers []*worker) error {
	workers = slices.DeleteFunc(slices.Clone(workers), func(w *worker) bool { return w.enrolled.Load() })
	if len(workers) == 0 {
		return nil
	}
	// The end is taken first. If another instance enrolls the channel meanwhile,
	// nothing it goes on to publish lies before it.
	end, err := n.client.Tail(ctx, n.topic, 0)
	if err != nil {
		return err
	}
	enrolled, err := n.client.Load(ctx, enrolledSpace)
	if err != nil {
		return err
	}
	var fresh []*worker
	for _, w := range workers {
		if enrolled[w.name] == nil {
			fresh = append(fresh, w)
		} else {
			w.enrolled.Store(true)
		}
	}
	if len(fresh) == 0 {
		return nil
	}
	history, err := n.history(ctx, end)
	if err != nil {
		return err
	}
	history.forgetFiring()
	for _, w := range fresh {
		if err := save(ctx, &progress{store: n.client, space: channelSpace(w.name)}, history); err != nil {
			return err
		}
		if err := n.client.Store(ctx, enrolledSpace, map[string][]byte{w.name: []byte("{}")}); err != nil {
			return err
		}
		w.enrolled.Store(true)
		w.log.Info("a new channel: it gets the alerts that are firing now, and all from here on")
	}
	return nil
}

var errEndReached = errors.New("the end is reached")

// history returns the notification log of a channel that was sent everything before end.
func (n *Notifier) history(ctx context.Context, end kafka.Cursor) (notificationLog, error) {
	at, err := n.client.Tail(ctx, n.topic, wholeTopic)
	if err != nil {
		return nil, err
	}
	reached := func() bool { return hasReached(end, at) }
	all := notificationLog{}
	if reached() {
		return all, nil
	}
	// The monitor waits for this, and the last offsets may never come: retention
	// can delete them meanwhile. What is left unread is sent, which is the safe side.
	reading, cancel := context.WithTimeout(ctx, historyTimeout)
	defer cancel()
	err = n.client.Follow(reading, n.topic, at, func(records []kafka.Record) error {
		for _, r := range records {
			if a, err := decode(r.Value); err == nil && r.Offset < end.Offsets[r.Partition] {
				all.admit(a)
			}
			at.Advance(r)
		}
		if reached() {
			return errEndReached
		}
		return nil
	})
	if errors.Is(err, errEndReached) || reading.Err() != nil {
		err = ctx.Err()
	}
	return all, err
}
