package service

import (
	"context"

	"golang.org/x/sync/errgroup"

	"cotail/internal/notify"
	"cotail/internal/service/silence"
)

// startNotifying starts delivery to the channels, and the watch for silent feeds.
// The topics exist by now, and no tick is processed until it returns.
func (s *Service) startNotifying(ctx context.Context, tasks *errgroup.Group) error {
	channels, err := Channels(s.Config)
	if err != nil {
		return err
	}
	topic := s.Kafka.Topics().Alerts
	notifier := notify.New(s.Kafka, topic, channels, s.Log)
	if err := s.Registry.Register(notifier); err != nil {
		return err
	}
	if err := notifier.Enroll(ctx); err != nil {
		return err
	}
	tasks.Go(func() error { return notifier.Run(ctx) })

	watcher := silence.Watcher{Kafka: s.Kafka, Monitor: s.Monitor, Topic: topic, Rules: s.Config.SilentRules(), Log: s.Log}
	tasks.Go(func() error { return watcher.Run(ctx) })
	return nil
}
