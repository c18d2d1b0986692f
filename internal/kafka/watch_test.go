package kafka_test

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"go.uber.org/zap"

	"cotail/internal/kafka"
	"cotail/internal/kafka/embedded"
)

func TestWatchFollowsOneSpace(t *testing.T) {
	t.Parallel()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	broker, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0"})
	must(err)
	defer broker.Close()
	must(broker.CreateTopic("state", 1, nil))
	client := kafka.NewClient(kafka.Options{Brokers: []string{broker.Addr()}, Group: "g", Topics: kafka.Topics{State: "state"}}, zap.NewNop())
	defer client.Close()

	ctx, cancel := context.WithCancel(t.Context())
	var watching sync.WaitGroup
	defer watching.Wait()
	defer cancel()
	must(client.Store(ctx, "ours", map[string][]byte{"a": []byte("1")}))
	updates := make(chan string, 10)
	watching.Go(func() {
		_ = client.Watch(ctx, "ours", func(values map[string][]byte) { updates <- fmt.Sprintf("%s", values) })
	})
	expect := func(want string) {
		t.Helper()
		if got := <-updates; got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
	expect("map[a:1]")
	must(client.Store(ctx, "theirs", map[string][]byte{"c": []byte("3")}))
	must(client.Store(ctx, "ours", map[string][]byte{"b": []byte("2")}))
	expect("map[a:1 b:2]")
	must(client.Store(ctx, "ours", map[string][]byte{"a": nil}))
	expect("map[b:2]")
}
