package service

import (
	"context"
	"encoding/json"
	"errors"
	"testing"
	"time"

	"go.uber.org/zap"

	"cotail/internal/config"
	"cotail/internal/engine/book"
	"cotail/internal/kafka"
	"cotail/internal/web/cache"
	"cotail/stream"
)

func TestBooksAreReadBackOnceAReloadAddsOne(t *testing.T) {
	client := embeddedClient(t)
	cfg, err := config.Load("", config.Settings{})
	noError(t, err)
	s := New(cfg, client, stream.NewMonitor(client, cfg.Engine), zap.NewNop())

	var log cache.BookLog
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	stopped := make(chan error, 1)
	go func() { stopped <- s.followBooks(ctx, &log) }()

	const days = 50
	_, err = s.Kafka.Create(ctx, kafka.TopicSpec{Name: "cotail.books", Partitions: 1, Replication: 1})
	noError(t, err)
	var records []kafka.Record
	for day := range days {
		message, err := json.Marshal(book.Estimate{Book: "b", Time: time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC)})
		noError(t, err)
		records = append(records, kafka.Record{Key: []byte("b"), Value: message})
	}
	noError(t, s.Kafka.Publish(ctx, "cotail.books", records...))
	if log.Latest("b").Estimate != nil {
		t.Error("it reads the topic with no book in the config")
	}

	s.Reload(loader(t, "sources: [{topic: md}]\nbooks: [{name: b, x: SPY, every: 1m}]"))
	for deadline := time.Now().Add(time.Minute); len(log.History("b").Times()) < days; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("it has %d of %d estimates", len(log.History("b").Times()), days)
		}
	}
	stop()
	if err := <-stopped; !errors.Is(err, context.Canceled) {
		t.Errorf("it stopped with %v", err)
	}
}
