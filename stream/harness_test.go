package stream_test

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/kafka/embedded"
	"cotail/stream"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "8") // these tests mostly wait; the command line still wins
	goleak.VerifyTestMain(m)
}

const patience = time.Minute

var nop = zap.NewNop()

// A world is a broker, and the settings of the instances that a test starts.
type world struct {
	*testing.T
	broker   *embedded.Broker
	config   stream.Config
	settings engine.Settings
	client   *stream.Client
}

func newWorld(t *testing.T, extra ...kfake.Opt) *world {
	t.Helper()
	t.Parallel()
	w := &world{T: t, config: stream.DefaultConfig(), settings: settingsFor(100)}
	w.startBroker(embedded.Options{Listen: "127.0.0.1:0", Extra: extra})
	w.config.Brokers = []string{w.broker.Addr()}
	w.config.Partitions, w.config.SessionTimeout, w.config.CheckpointEvery = 2, 5*time.Second, time.Hour
	w.client = w.connect(nop)
	return w
}

func settingsFor(window int) engine.Settings {
	return engine.Settings{Config: estimators.DefaultConfig(window), FalseAlarmEvery: 300}
}

func (w *world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) startBroker(opts embedded.Options) {
	b, err := embedded.Start(opts)
	w.must(err)
	w.Cleanup(b.Close)
	w.broker = b
}

func (w *world) connect(log *zap.Logger) *stream.Client {
	client, err := stream.NewClient(w.config, log)
	w.must(err)
	w.Cleanup(client.Close)
	return client
}

func (w *world) await(what string, done func() bool) {
	w.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatalf("gave up waiting for %s", what)
		}
	}
}

// An instance is a running monitor.
type instance struct {
	*stream.Monitor
	w       *world
	logs    *observer.ObservedLogs
	cancel  func()
	wait    func() error
	stopped atomic.Bool
}

func (w *world) start() *instance {
	core, logs := observer.New(zap.DebugLevel)
	settings := w.settings
	monitor := stream.NewMonitor(w.connect(zap.New(core)), func(string) (engine.Settings, error) { return settings, nil })
	ctx, cancel := context.WithCancel(w.Context())
	result := make(chan error, 1)
	in := &instance{Monitor: monitor, w: w, logs: logs, cancel: cancel, wait: sync.OnceValue(func() error { return <-result })}
	go func() {
		result <- monitor.Run(ctx)
		in.stopped.Store(true)
	}()
	w.Cleanup(func() {
		if err := in.wait(); w.Failed() {
			w.Logf("an instance returned %v", err)
			for _, entry := range logs.All() {
				w.Log(entry.Time.Format(time.StampMilli), entry.Message, entry.ContextMap())
			}
		}
	})
	return in
}

func (in *instance) stop() {
	in.w.Helper()
	in.cancel()
	in.w.must(in.wait())
}

func (in *instance) awaitLog(snippet string) map[string]any {
	in.w.Helper()
	in.w.await("the log to say "+snippet, func() bool { return in.logs.FilterMessageSnippet(snippet).Len() > 0 })
	return in.logs.FilterMessageSnippet(snippet).All()[0].ContextMap()
}

// catchUp waits until the instances between them have processed every tick.
func (w *world) catchUp(instances ...*instance) {
	w.Helper()
	began := time.Now()
	w.await("the ticks to be processed", func() bool {
		offsets := make(map[int]int64)
		for _, in := range instances {
			for _, p := range in.Stats().Partitions {
				if in.Ready() == nil && p.CaughtUp.After(began) {
					offsets[p.Partition] = p.Offset
				}
			}
		}
		partitions := w.broker.PartitionInfos(w.config.Topics.Ticks)
		return len(partitions) > 0 && !slices.ContainsFunc(partitions, func(p *kfake.PartitionInfo) bool {
			offset, ok := offsets[int(p.Partition)]
			return !ok || offset != p.HighWatermark
		})
	})
}

// process runs an instance on more ticks, and stops it.
func (w *world) process(ticks []stream.Tick) *instance {
	w.Helper()
	w.feed(ticks)
	in := w.start()
	w.catchUp(in)
	in.stop()
	return in
}

func (w *world) feed(ticks []stream.Tick) {
	w.Helper()
	w.must(w.client.CreateTopics(w.Context()))
	_, err := w.client.Feed(w.Context(), slices.Values(ticks), 0)
	w.must(err)
}

// outsider returns an independent Kafka client.
func (w *world) outsider(opts ...kgo.Opt) *kgo.Client {
	client, err := kgo.NewClient(append(opts, kgo.SeedBrokers(w.broker.Addr()))...)
	w.must(err)
	w.Cleanup(client.Close)
	return client
}

// read returns all that a topic holds, as an independent client sees it.
func (w *world) read(topic string) (records []*kgo.Record) {
	w.Helper()
	ends := make(map[int32]int64)
	for _, p := range w.broker.PartitionInfos(topic) {
		if p.HighWatermark > p.LogStartOffset {
			ends[p.Partition] = p.HighWatermark
		}
	}
	client := w.outsider(kgo.ConsumeTopics(topic), kgo.FetchMaxWait(50*time.Millisecond))
	defer client.Close()
	ctx, cancel := context.WithTimeout(w.Context(), patience)
	defer cancel()
	for len(ends) > 0 {
		fetches := client.PollFetches(ctx)
		w.must(fetches.Err())
		fetches.EachRecord(func(r *kgo.Record) {
			if records = append(records, r); r.Offset+1 >= ends[r.Partition] {
				delete(ends, r.Partition)
			}
		})
	}
	return records
}

// expect checks that the output is that of an unbroken run over ticks, and
// returns how many messages were exact repeats.
func (w *world) expect(ticks []stream.Tick) (repeats int) {
	w.Helper()
	return w.expectOutput(unbroken(w.T, ticks, w.settings))
}

func (w *world) expectOutput(estimates, alerts map[string][]string) (repeats int) {
	w.Helper()
	for topic, want := range map[string]map[string][]string{w.config.Topics.Estimates: estimates, w.config.Topics.Alerts: alerts} {
		got, seen := make(map[string][]string), make(map[string]bool)
		for _, r := range w.read(topic) {
			if message := string(r.Value); seen[message] {
				repeats++
			} else {
				seen[message], got[string(r.Key)] = true, append(got[string(r.Key)], message)
			}
		}
		if len(got) != len(want) {
			w.Fatalf("%s has %d pairs, want %d", topic, len(got), len(want))
		}
		for pair := range want {
			if !slices.Equal(got[pair], want[pair]) {
				w.Fatalf("%s: the %d messages of %s are not the %d of an unbroken run", topic, len(got[pair]), pair, len(want[pair]))
			}
		}
	}
	return repeats
}

func unbroken(t *testing.T, ticks []stream.Tick, settings engine.Settings) (estimates, alerts map[string][]string) {
	t.Helper()
	estimates, alerts = make(map[string][]string), make(map[string][]string)
	engines := make(map[string]*engine.Engine)
	for _, tick := range ticks {
		if engines[tick.Pair] == nil {
			e, err := engine.New(tick.Pair, settings)
			if err != nil {
				t.Fatal(err)
			}
			engines[tick.Pair] = e
		}
		out, err := engines[tick.Pair].Step(tick)
		if err != nil {
			t.Fatal(err)
		}
		if out.Reading != nil {
			estimates[tick.Pair] = append(estimates[tick.Pair], string(out.Reading.AppendJSON(nil)))
		}
		for _, alert := range out.Alerts {
			message, _ := json.Marshal(alert)
			alerts[tick.Pair] = append(alerts[tick.Pair], string(message))
		}
	}
	if len(estimates) == 0 {
		t.Fatal("the ticks give no estimate, so comparing would prove nothing")
	}
	return estimates, alerts
}

// market returns n ticks for each of some pairs, in order of time. Their series
// take turns at being independent and nearly equal, which raises alerts.
// The stored checkpoint in testdata was made from these very ticks.
func market(pairs, n int) (ticks []stream.Tick) {
	rng := rand.New(rand.NewPCG(1, 2))
	shock := func() float64 { return math.Copysign(0.01/math.Cbrt(1-rng.Float64())-0.01, rng.Float64()-0.5) }
	for i := range n {
		for pair := range pairs {
			x, y := shock(), shock()
			if i%250 >= 170 {
				y = x + y/20
			}
			at := time.Date(2020, 1, 1, 0, i, 0, 0, time.UTC)
			ticks = append(ticks, stream.Tick{Pair: fmt.Sprintf("x/y%d", pair), Time: at, X: x, Y: y})
		}
	}
	return ticks
}

func record(topic string, t stream.Tick) *kgo.Record {
	value := fmt.Appendf(nil, `{"time": %d, "x": %v, "y": %v}`, t.Time.UnixMilli(), t.X, t.Y)
	return &kgo.Record{Topic: topic, Key: []byte(t.Pair), Value: value}
}
