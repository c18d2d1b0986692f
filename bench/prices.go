package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"
	"os"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"cotail/internal/codec/price"
	"cotail/internal/kafka"
	"cotail/internal/marketdata/simulate"
	"cotail/internal/prices/publish"
)

const (
	bookSymbols   = 60
	pricesPerBar  = 100
	backlogBars   = 1400
	backlogPrices = backlogBars * bookSymbols * pricesPerBar
)

func symbolName(i int) string { return fmt.Sprintf("S%03d", i) }

// pricesOf yields so many prices of each symbol in each of so many bars, evenly spaced.
func pricesOf(start time.Time, every time.Duration, bars, perBar int) iter.Seq[price.Price] {
	return func(yield func(price.Price) bool) {
		spec := marketSpec(bookSymbols)
		spec.Volatility = 0.0002
		market, logPrices := simulate.New(spec), make([]float64, bookSymbols)
		names := make([]string, bookSymbols)
		for i := range names {
			names[i] = symbolName(i)
		}
		for step := range bars * perBar {
			at := start.Add(time.Duration(step) * every / time.Duration(perBar)).UnixNano()
			for i, move := range market.Next() {
				logPrices[i] += move
				if !yield(price.Price{Symbol: names[i], Time: at, Value: math.Round(50_000*math.Exp(logPrices[i])) / 100}) {
					return
				}
			}
		}
	}
}

// sendPrices writes plain messages, with none of the headers of monitor feed.
func (t *trial) sendPrices(ctx context.Context, topic string, prices iter.Seq[price.Price], perSecond float64) error {
	client := kafka.ClientOf(t.Client)
	if _, err := publish.CreateTopic(ctx, client, kafka.TopicSpec{Name: topic, Partitions: partitions}); err != nil {
		return err
	}
	records := func(yield func(kafka.Record) bool) {
		var r kafka.Record
		for p := range prices {
			r.Key, r.Value = append(r.Key[:0], p.Symbol...), price.Append(r.Value[:0], p)
			if !yield(r) {
				return
			}
		}
	}
	_, err := client.Feed(ctx, topic, records, perSecond)
	return err
}

func measurePrices(ctx context.Context, w *workspace) ([]row, error) {
	const rounds = 3
	r, err := w.startKafka(ctx)
	if err != nil {
		return nil, err
	}
	defer r.stop()
	feeder, err := r.newTrial(ctx, "unused")
	if err != nil {
		return nil, err
	}
	defer feeder.end()
	start := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	if err := errors.Join(
		feeder.sendPrices(ctx, "long", pricesOf(start, time.Minute, backlogBars, pricesPerBar), 0),
		feeder.sendPrices(ctx, "short", pricesOf(start, time.Minute, backlogBars, pricesPerBar/4), 0),
	); err != nil {
		return nil, err
	}

	var rates, loopRates, parallelRates, peaks []float64
	for round := range rounds + 1 {
		loopTook, loopErr := decodeLoop(ctx, r.kafka.Addr(), "long", 1)
		parallelTook, parallelErr := decodeLoop(ctx, r.kafka.Addr(), "long", partitions)
		took, peak, err := timePriceBacklog(ctx, r, "long")
		if err := errors.Join(loopErr, parallelErr, err); err != nil {
			return nil, err
		}
		fmt.Fprintf(os.Stderr, "prices: cotail %v, the loop %v, in parallel %v\n", took, loopTook, parallelTook)
		if round == 0 {
			continue // it warms the broker's compiler
		}
		rates, peaks = append(rates, backlogPrices/took.Seconds()), append(peaks, peak)
		loopRates = append(loopRates, backlogPrices/loopTook.Seconds())
		parallelRates = append(parallelRates, backlogPrices/parallelTook.Seconds())
	}
	_, shortPeak, err := timePriceBacklog(ctx, r, "short")
	rate, loop, parallel := median(rates), median(loopRates), median(parallelRates)
	ours := fmt.Sprintf("%.0f messages/s", rate)
	return []row{{
		"A backlog of prices, through to the estimates", ours, fmt.Sprintf("a loop with encoding/json: %.0f messages/s", loop),
		fmt.Sprintf("%.1f× as many", rate/loop), "2×", rate >= 2*loop,
	}, {
		measure: "The same", cotail: ours, peer: fmt.Sprintf("that loop on every core: %.0f messages/s", parallel),
		result: fmt.Sprintf("%.1f× as many", rate/parallel),
	}, {
		measure: "Its peak memory", cotail: fmt.Sprintf("%.0f MB", median(peaks)), peer: fmt.Sprintf("a quarter of the backlog: %.0f MB", shortPeak),
	}}, err
}

// timePriceBacklog times the whole service, from the start of its process to the
// estimates of all but the last few bars.
func timePriceBacklog(ctx context.Context, r *kafkaCluster, topic string) (took time.Duration, peak float64, err error) {
	t, err := r.newTrial(ctx, fmt.Sprintf("made%d", r.trials))
	if err != nil {
		return 0, 0, err
	}
	defer t.end()
	resetPeak()
	began := time.Now()
	if err := t.startMonitor(ctx, "--prices", topic, "--x", symbolName(0), "--every", "1m"); err != nil {
		return 0, 0, err
	}
	// The last bar waits for its partitions to go idle, and a return of zero
	// delays a pair's first estimate.
	const lastBars = 5
	if _, err := t.awaitOutput(ctx, (bookSymbols-1)*(backlogBars-lastBars-ticksToFill)); err != nil {
		return 0, 0, err
	}
	took = time.Since(began)
	state, err := t.process.Stop(waitLimit)
	if err != nil {
		return 0, 0, err
	}
	return took, peakMB(state), nil
}

// decodeLoop only fetches the backlog and decodes each message with encoding/json.
// It fetches as cotail does, and decodes up to so many partitions at a time.
func decodeLoop(ctx context.Context, broker, topic string, goroutines int) (time.Duration, error) {
	began := time.Now()
	client, err := kgo.NewClient(kgo.SeedBrokers(broker), kgo.ConsumeTopics(topic),
		kgo.FetchMaxBytes(1<<20), kgo.FetchMaxPartitionBytes(1<<20/partitions))
	if err != nil {
		return 0, err
	}
	defer client.Close()
	var decoded atomic.Int64
	for decoded.Load() < backlogPrices {
		fetches := client.PollFetches(ctx)
		var decoding errgroup.Group
		decoding.SetLimit(goroutines)
		fetches.EachPartition(func(p kgo.FetchTopicPartition) {
			decoding.Go(func() error {
				decoded.Add(int64(len(p.Records)))
				return decodeAll(p.Records)
			})
		})
		if err := errors.Join(decoding.Wait(), fetches.Err()); err != nil {
			return 0, err
		}
	}
	return time.Since(began), nil
}

func decodeAll(records []*kgo.Record) error {
	var message struct {
		Symbol string    `json:"symbol"`
		Time   time.Time `json:"time"`
		Price  float64   `json:"price"`
	}
	for _, r := range records {
		if err := json.Unmarshal(r.Value, &message); err != nil {
			return err
		}
	}
	return nil
}
