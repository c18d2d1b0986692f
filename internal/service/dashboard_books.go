package service

import (
	"context"
	"errors"
	"sync"

	"cotail/internal/config"
	"cotail/internal/kafka"
	"cotail/internal/web/cache"
)

// A starting instance reads back the books' estimates for its charts. One takes
// from a kilobyte to a megabyte, so their number is set by their size.
const (
	booksReadBackBytes = 64 << 20
	booksReadBackMost  = 20_000
)

// followBooks reads the books' topic, from when the config first has a book.
// Until then the topic need not exist.
func (s *Service) followBooks(ctx context.Context, log *cache.BookLog) error {
	wanted := make(chan struct{})
	want := sync.OnceFunc(func() { close(wanted) })
	err := s.onReload(func(cfg *config.Config) (func(), error) {
		if len(cfg.Books) == 0 {
			return func() {}, nil
		}
		return want, nil
	})
	if err != nil {
		return err
	}
	select {
	case <-wanted:
	case <-ctx.Done():
		return ctx.Err()
	}

	topic := s.Config.Kafka.Topics.WithDefaults().Books
	size, err := s.recentRecordSize(ctx, topic)
	if err != nil {
		return err
	}
	from, err := s.Kafka.Tail(ctx, topic, min(booksReadBackBytes/size, booksReadBackMost))
	if err != nil {
		return err
	}
	return s.Kafka.FollowPaced(ctx, topic, from, fetchPause, func(records []kafka.Record) error {
		log.Add(records)
		return nil
	})
}

// recentRecordSize returns the mean size of a topic's last few records. If it has
// none, it waits for the first.
func (s *Service) recentRecordSize(ctx context.Context, topic string) (int64, error) {
	const few = 10
	from, err := s.Kafka.Tail(ctx, topic, few)
	if err != nil {
		return 0, err
	}
	var size int64
	measured := errors.New("measured")
	err = s.Kafka.Follow(ctx, topic, from, func(records []kafka.Record) error {
		for i := range records {
			size += int64(len(records[i].Value))
		}
		size /= int64(len(records))
		return measured
	})
	if errors.Is(err, measured) {
		return max(size, 1), nil
	}
	return 0, err
}
