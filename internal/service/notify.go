package service

import (
	"context"

	"golang.org/x/sync/errgroup"

	"cotail/internal/config"
	"cotail/internal/service/silence"
)

// prepareNotifier gives the notifier its channels, now and on every reload.
func (s *Service) prepareNotifier() error {
	if err := s.Registry.Register(s.Notifier); err != nil {
		return err
	}
	return s.onReload(func(cfg *config.Config) (apply func(), err error) {
		channels, err := Channels(cfg)
		return func() { s.Notifier.Reload(channels) }, err
	})
}

// startNotifying starts delivery to the channels, and the watch for silent feeds.
// The topics exist by now, and no tick is processed until it returns.
func (s *Service) startNotifying(ctx context.Context, tasks *errgroup.Group) error {
	if err := s.Notifier.Enroll(ctx); err != nil {
		return err
	}
	tasks.Go(func() error { return s.Notifier.Run(ctx) })
	return s.restartOnReload(ctx, tasks, s.silenceTask)
}

func (s *Service) silenceTask(cfg *config.Config) (task, error) {
	watcher := silence.Watcher{Kafka: s.Kafka, Monitor: s.Monitor, Topic: s.Kafka.Topics().Alerts, Rules: cfg.SilentRules(), Log: s.Log}
	return watcher.Run, nil
}
