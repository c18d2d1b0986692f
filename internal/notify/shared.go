package notify

import (
	"context"
	"encoding/json"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"cotail/internal/notify/mute"
)

// sharedSpace holds what every instance follows: the mutes and the channels'
// health. They share a space because each watch reads the whole partition.
const sharedSpace = mute.Space

// A sharedView is the shared space as it stood at one time.
type sharedView struct {
	values   map[string][]byte // nil until the space has been read
	mutes    mute.List
	outdated chan struct{} // closed once there is a later view
}

// healthOf returns the last report on a channel.
func (v *sharedView) healthOf(c Channel) Health {
	var h Health
	if json.Unmarshal(v.values[healthPrefix+c.Name], &h) != nil {
		h = Health{State: Untried}
	}
	h.Name, h.Type = c.Name, c.Type
	return h
}

// sharedState follows the shared space.
type sharedState struct{ view atomic.Pointer[sharedView] }

func newSharedState() *sharedState {
	s := new(sharedState)
	s.view.Store(&sharedView{outdated: make(chan struct{})})
	return s
}

func (s *sharedState) current() *sharedView { return s.view.Load() }

// loaded returns the current view, and waits for the first.
func (s *sharedState) loaded(ctx context.Context) (*sharedView, error) {
	if view := s.current(); view.values == nil {
		select {
		case <-view.outdated:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return s.current(), nil
}

// follow keeps the view up to date until ctx ends.
func (s *sharedState) follow(ctx context.Context, client Kafka, log *zap.Logger) error {
	return client.Watch(ctx, sharedSpace, func(values map[string][]byte) {
		next := &sharedView{values: values, mutes: mute.Decode(values), outdated: make(chan struct{})}
		last := s.view.Swap(next)
		close(last.outdated)
		logMuteChanges(log, last.mutes, next.mutes)
	})
}

// logMuteChanges logs the mutes that have begun, or were ended early.
func logMuteChanges(log *zap.Logger, before, after mute.List) {
	type identity struct {
		pattern string
		from    int64
	}
	now, wasActive := time.Now(), map[identity]bool{}
	for _, m := range before.Active(now) {
		wasActive[identity{m.Pattern.String(), m.From.UnixNano()}] = true
	}
	for _, m := range after {
		switch was := wasActive[identity{m.Pattern.String(), m.From.UnixNano()}]; {
		case !was && m.Active(now):
			log.Info("muted", zap.Stringer("pattern", m.Pattern), zap.Time("until", m.Until), zap.String("by", m.By), zap.String("comment", m.Comment))
		case was && m.EndedBy != "":
			log.Info("a mute was ended early", zap.Stringer("pattern", m.Pattern), zap.String("by", m.EndedBy))
		}
	}
}

// Mutes returns the group's mutes, active and ended.
func (n *Notifier) Mutes() mute.List { return n.shared.current().mutes }
