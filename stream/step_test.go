package stream

import (
	"fmt"
	"testing"
	"time"

	"go.uber.org/zap"

	"cotail/estimators"
	"cotail/internal/codec/tick"
	"cotail/internal/engine"
	"cotail/internal/kafka"
	"cotail/internal/kafka/embedded"
	"cotail/internal/marketdata/simulate"
)

// BenchmarkStep is all that a partition does for a tick between reading and
// writing: decode it, run the engine, encode the estimate and add it to a batch.
func BenchmarkStep(b *testing.B) {
	const pairs = 20
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	broker, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0"})
	must(err)
	defer broker.Close()
	config := DefaultConfig()
	config.Brokers = []string{broker.Addr()}
	client, err := NewClient(config, zap.NewNop())
	must(err)
	defer client.Close()
	must(client.CreateTopics(b.Context()))
	settings := engine.Settings{Config: estimators.DefaultConfig(1000), FalseAlarmEvery: 5000}
	p := newPartition(NewMonitor(client, func(string) (engine.Settings, error) { return settings, nil }), 0)
	must(p.restore(b.Context(), -1))

	market := simulate.New(simulate.Spec{Series: 2, Volatility: 0.01, Before: simulate.Dependence{Copula: simulate.T, Rho: 0.5}})
	filling := pairs * settings.TicksToFill()
	records := make([]kafka.Record, filling+b.N)
	for i := range records {
		r, key := market.Next(), fmt.Append(nil, "x/y", i%pairs)
		records[i] = kafka.Record{Key: key, Value: tick.Append(nil, tick.Message{Pair: key, Time: time.Unix(int64(i), 0), X: r[0], Y: r[1]})}
	}
	records = append(p.stepUntilFull(records[:filling]), records[filling:]...)
	b.ReportAllocs()
	b.ResetTimer()
	for len(records) > 0 {
		records = p.stepUntilFull(records)
		b.StopTimer()
		must(p.flush(b.Context()))
		b.StartTimer()
	}
}
