package prices

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"cotail/estimators"
	"cotail/internal/codec/price"
	"cotail/internal/codec/tick"
	"cotail/internal/engine/book"
	"cotail/internal/kafka"
	"cotail/internal/kafka/embedded"
	"cotail/internal/marketdata/returns"
	"cotail/internal/prices/health"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "12") // these tests mostly wait; the command line still wins
	goleak.VerifyTestMain(m)
}

const (
	patience        = time.Minute
	sourceTopic     = "md.trades"
	emptyPartitions = 2 // of the source, beside the three that get prices
)

// A fixture is a broker, and the config of the pipelines that a test starts.
type fixture struct {
	*testing.T
	broker   *embedded.Broker
	client   *kafka.Client
	producer *kgo.Client
	config   Config
}

func all(string) bool { return true }

func newFixture(t *testing.T) *fixture {
	t.Helper()
	t.Parallel()
	f := &fixture{T: t}
	var err error
	f.broker, err = embedded.Start(embedded.Options{Listen: "127.0.0.1:0"})
	f.must(err)
	t.Cleanup(f.broker.Close)
	f.client = f.connect(zap.NewNop())
	f.producer, err = kgo.NewClient(kgo.SeedBrokers(f.broker.Addr()), kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ProducerLinger(0))
	f.must(err)
	t.Cleanup(f.producer.Close)
	for _, name := range []string{"ticks", "alerts", "rejected", "state"} {
		f.createTopic(name, 1)
	}
	f.createTopic(sourceTopic, 3+emptyPartitions)

	f.config = Config{
		Sources: []Source{f.source(price.Spec{})},
		Books: []Book{{
			Name: "desk", X: "X", Wants: all, Reads: all, Every: time.Minute, FeedsPairs: true,
			Timings:  []Timing{{Grace: 2 * time.Second, IdleAfter: 300 * time.Millisecond}},
			Settings: book.Settings{Config: estimators.DefaultConfig(100), X: "X", FalseAlarmEvery: 5000},
		}},
		Group: "g", Topics: Topics{Bars: "bars", Books: "books", Positions: "positions"}, Partitions: 2,
		SessionTimeout: 6 * time.Second, CheckpointEvery: time.Hour,
		Limits: Limits{Symbols: 1000, NameBytes: 64, Future: 5 * time.Minute},
	}
	return f
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) connect(log *zap.Logger) *kafka.Client {
	topics := kafka.Topics{Ticks: "ticks", Alerts: "alerts", Rejected: "rejected", State: "state"}
	client := kafka.NewClient(kafka.Options{Brokers: []string{f.broker.Addr()}, Group: "g", Topics: topics}, log)
	f.Cleanup(client.Close)
	return client
}

func (f *fixture) createTopic(name string, partitions int) {
	_, err := f.client.Create(f.Context(), kafka.TopicSpec{Name: name, Partitions: partitions})
	f.must(err)
}

func (f *fixture) source(spec price.Spec) Source {
	mapping, err := price.Compile(spec)
	f.must(err)
	matches := func(topic string) bool { return topic[:3] == "md." }
	return Source{Name: "md.*", Matches: matches, Mapping: mapping, Fingerprint: fmt.Sprint(spec.Rules)}
}

func (f *fixture) await(what string, done func() bool) {
	f.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.Fatalf("gave up waiting for %s", what)
		}
	}
}

// An instance is a running pipeline.
type instance struct {
	*Pipeline
	fixture *fixture
	logs    *observer.ObservedLogs
	stop    func()
}

func (f *fixture) start() *instance {
	core, logs := observer.New(zap.DebugLevel)
	config := f.config
	config.Books, config.Sources = slices.Clone(config.Books), slices.Clone(config.Sources)
	in := &instance{Pipeline: New(config, f.connect(zap.New(core)), zap.New(core)), fixture: f, logs: logs}
	ctx, cancel := context.WithCancel(f.Context())
	result := make(chan error, 1)
	go func() { result <- in.Run(ctx) }()
	in.stop = sync.OnceFunc(func() {
		cancel()
		if err := <-result; err != nil {
			f.Errorf("the pipeline ended with %v", err)
		}
	})
	f.Cleanup(func() {
		feed := in.Feed()
		if in.stop(); f.Failed() {
			f.Logf("%+v", feed)
			for _, entry := range logs.All() {
				f.Log(entry.Time.Format(time.StampMilli), entry.Message, entry.ContextMap())
			}
		}
	})
	f.await("the pipeline to be ready", func() bool { return len(result) > 0 || in.Ready() == nil })
	return in
}

// awaitFeed waits for a feed of one source and one book of which done holds.
func (in *instance) awaitFeed(what string, done func(feed health.Feed) bool) (feed health.Feed) {
	in.fixture.Helper()
	in.fixture.await(what, func() bool {
		feed = in.Feed()
		return len(feed.Books) > 0 && done(feed)
	})
	return feed
}

func (in *instance) awaitProblem(kind string) (found health.Problem) {
	in.fixture.Helper()
	in.awaitFeed("the problem "+kind, func(feed health.Feed) bool {
		return slices.ContainsFunc(feed.Problems(), func(p health.Problem) bool {
			found = p
			return p.Kind == kind
		})
	})
	return found
}

// market returns trades of X, A and B over some minutes from noon, in order of time.
// X trades ten times as often as the others, which miss some minutes.
func market(minutes int) (trades []price.Price) {
	rng := rand.New(rand.NewPCG(1, 2))
	level := 0.0
	for at := noon; at.Before(noon.Add(time.Duration(minutes) * time.Minute)); at = at.Add(3 * time.Second) {
		level += 0.001 * rng.NormFloat64()
		symbol := "X"
		if n := rng.IntN(12); n < 2 {
			symbol = []string{"A", "B"}[n]
		}
		trades = append(trades, price.Price{Symbol: symbol, Time: at.UnixNano(), Value: 100 * math.Exp(level+0.002*rng.NormFloat64())})
	}
	return trades
}

// splitAt cuts trades at a minute after noon.
func splitAt(trades []price.Price, minute int) (before, after []price.Price) {
	i := slices.IndexFunc(trades, func(p price.Price) bool { return p.Time >= noon.Add(time.Duration(minute)*time.Minute).UnixNano() })
	return trades[:i], trades[i:]
}

func (f *fixture) send(topic string, trades []price.Price, headers ...kgo.RecordHeader) {
	f.Helper()
	records := make([]*kgo.Record, len(trades))
	for i, p := range trades {
		records[i] = &kgo.Record{Topic: topic, Partition: int32(p.Symbol[0] % 3), Value: price.Append(nil, p), Headers: headers}
	}
	f.must(f.producer.ProduceSync(f.Context(), records...).FirstErr())
}

func (f *fixture) sendRaw(topic, key string, values ...string) {
	f.Helper()
	records := make([]*kgo.Record, len(values))
	for i, value := range values {
		records[i] = &kgo.Record{Topic: topic, Key: []byte(key)}
		if value != "" {
			records[i].Value = []byte(value)
		}
	}
	f.must(f.producer.ProduceSync(f.Context(), records...).FirstErr())
}

// read returns the messages of a topic of one partition.
func (f *fixture) read(topic string) (values []string) {
	f.Helper()
	reader := kafka.Reader{Client: f.client, Topic: topic, Offset: kafka.Oldest}
	f.must(reader.ReadToEnd(f.Context(), func(r kafka.Record) { values = append(values, string(r.Value)) }))
	return values
}

// expect waits until a topic, less its exact repeats, is as long as want, and compares the two.
func (f *fixture) expect(topic string, want []string) {
	f.Helper()
	if len(want) == 0 {
		f.Fatal("nothing is expected, so comparing would prove nothing")
	}
	var got []string
	f.await(fmt.Sprintf("%d messages in %s", len(want), topic), func() bool {
		seen := map[string]bool{}
		got = slices.DeleteFunc(f.read(topic), func(value string) bool {
			repeat := seen[value]
			seen[value] = true
			return repeat
		})
		return len(got) >= len(want) || !slices.Equal(got, want[:len(got)])
	})
	for i, value := range got {
		if i >= len(want) || value != want[i] {
			f.Fatalf("message %d of %s is\n%s\nand should be\n%v", i, topic, value, want[i:min(i+1, len(want))])
		}
	}
}

// rowsOf resamples trades that are all at hand.
func rowsOf(trades []price.Price, every time.Duration) (rows []returns.Row) {
	bars, aligner := returns.NewBars(int64(every)), returns.Aligner{X: "X"}
	for _, p := range trades {
		bars.Add(returns.Bar{Symbol: p.Symbol, Time: p.Time, Price: p.Value})
	}
	for _, interval := range bars.Close(math.MaxInt64) {
		if row, ok := aligner.Next(interval); ok {
			rows = append(rows, row)
		}
	}
	return rows
}

func ticksOf(rows []returns.Row) (ticks []string) {
	for _, row := range rows {
		for _, m := range row.Members {
			if !m.First {
				t := tick.Message{Pair: []byte("X/" + m.Symbol), Time: time.Unix(0, row.Start), X: m.X, Y: m.Log, WarmUp: row.WarmUp}
				ticks = append(ticks, string(tick.Append(nil, t)))
			}
		}
	}
	return ticks
}

// A reference is a book that is run directly, and the estimates that it has given.
type reference struct {
	*book.Book
	fixture   *fixture
	estimates []string
}

func (f *fixture) newReference() *reference {
	b, err := book.New("desk", f.config.Books[0].Settings)
	f.must(err)
	return &reference{Book: b, fixture: f}
}

func (r *reference) note(out book.Output, err error) {
	r.fixture.must(err)
	if out.Estimate != nil {
		message, err := json.Marshal(out.Estimate)
		r.fixture.must(err)
		r.estimates = append(r.estimates, string(message))
	}
}

func (r *reference) step(rows []returns.Row) {
	for _, row := range rows {
		r.note(r.Step(row))
	}
}
