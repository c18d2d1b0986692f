package stream_test

import (
	"context"
	"log"
	"os"
	"os/signal"

	"go.uber.org/zap"

	"cotail"
	"cotail/stream"
)

// A program that turns the ticks in Kafka into estimates and alerts, until it is
// interrupted.
func ExampleNewMonitor() {
	client, err := stream.NewClient(stream.DefaultConfig(), zap.NewNop())
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	monitor := stream.NewMonitor(client, func(pair string) (stream.Settings, error) {
		if pair == "btc/eth" {
			return cotail.DefaultSettings(5000), nil
		}
		return cotail.DefaultSettings(1000), nil
	})

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := monitor.Run(ctx); err != nil {
		log.Print(err)
	}
}
