package service

import (
	"context"

	"golang.org/x/sync/errgroup"

	"cotail/internal/config"
	"cotail/internal/notify"
	"cotail/internal/service/silence"
)

// startNotifying starts delivery to the channels, and the watch for silent feeds.
// The topics exist by now, and no tick is processed until it returns.
func (s *Service) startNotifying(ctx context.Context, tasks *errgroup.Group) error {
	first, err := s.newNotifier(s.currentConfig())
	if err != nil {
		return err
	}
	if err := first.Enroll(ctx); err != nil {
		return err
	}
	if err := s.restartOnReload(ctx, tasks, s.notifyTask); err != nil {
		return err
	}
	return s.restartOnReload(ctx, tasks, s.silenceTask)
}

func (s *Service) newNotifier(cfg *config.Config) (*notify.Notifier, error) {
	channels, err := Channels(cfg)
	if err != nil {
		return nil, err
	}
	return notify.New(s.Kafka, s.Kafka.Topics().Alerts, channels, s.Log), nil
}

func (s *Service) notifyTask(cfg *config.Config) (task, error) {
	notifier, err := s.newNotifier(cfg)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context) error {
		if err := s.Registry.Register(notifier); err != nil {
			return err
		}
		defer s.Registry.Unregister(notifier)
		if err := notifier.Enroll(ctx); err != nil { // a reload may have added a channel
			return err
		}
		return notifier.Run(ctx)
	}, nil
}

func (s *Service) silenceTask(cfg *config.Config) (task, error) {
	watcher := silence.Watcher{Kafka: s.Kafka, Monitor: s.Monitor, Topic: s.Kafka.Topics().Alerts, Rules: cfg.SilentRules(), Log: s.Log}
	return watcher.Run, nil
}

// checkChannels refuses bad channels in a reload that comes before Kafka is reached.
func checkChannels(next *config.Config) (apply func(), err error) {
	_, err = Channels(next)
	return func() {}, err
}
