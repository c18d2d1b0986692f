//go:build unix

package faults

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"cotail/internal/codec/price"
	"cotail/internal/config"
	"cotail/internal/engine/book"
	"cotail/internal/marketdata/returns"
	"cotail/internal/marketdata/simulate"
)

const (
	tradePartitions = 12
	tradedMembers   = 6
	filePositions   = "symbol,value\nx,-400000\ny0,500000\ny3,250000\n"
)

const bookConfig = `sources: [{topic: %[1]s.trades, idle_after: 1s}]
books: [{name: %[1]s, x: x, every: 1m, positions: positions.csv}]
`

// A priceScenario is a scenario whose rounds are minutes of trades. They go to 12
// partitions by symbol, so at least five stay empty.
type priceScenario struct {
	*scenario
	trades        [][]price.Price // by round, in the order they are sent
	producer      *kgo.Client
	bookEstimates *outputRecorder

	// The book as it should be, once it has had the rounds that were sent.
	book              *book.Book
	aligner           returns.Aligner
	positions         map[string]book.Position
	wantBookEstimates messages
}

func newPriceScenario(s *scenario) *priceScenario {
	s.rounds = size(700, 4000)
	p := &priceScenario{scenario: s, aligner: returns.Aligner{X: "x"}, wantBookEstimates: make(messages)}
	p.simulateTrades()
	s.startWebhook()
	p.writeBookConfig()
	p.replayPairs()

	cfg, err := config.Load(s.config, config.Settings{})
	s.must(err)
	settings, err := cfg.BookSettings(s.name, "x")
	s.must(err)
	p.book, err = book.New(s.name, settings)
	s.must(err)
	p.positions = map[string]book.Position{
		"x": {Symbol: "x", Value: -400_000}, "y0": {Symbol: "y0", Value: 500_000}, "y3": {Symbol: "y3", Value: 250_000},
	}
	p.expect(p.book.SetPositions(slices.Collect(maps.Values(p.positions))))

	create := kmsg.CreateTopicsRequest{TimeoutMillis: 30_000, Topics: []kmsg.CreateTopicsRequestTopic{
		{Topic: s.topic("trades"), NumPartitions: tradePartitions, ReplicationFactor: -1},
	}}
	_, err = create.RequestWith(s.Context(), s.client)
	s.must(err)
	// Lingering makes each send one request, so no partition gets its part long before another.
	p.producer = s.newClient(kgo.DefaultProduceTopic(s.topic("trades")), kgo.ProducerLinger(time.Second))
	return p
}

// simulateTrades gives x a hundred trades a minute, and the others one or two. They
// miss some minutes, and some of x's come out of order, within the grace.
func (p *priceScenario) simulateTrades() {
	market := simulate.New(simulate.Spec{
		Seed: p.rand.Uint64(), Series: 1 + tradedMembers, Volatility: 0.01, ChangeAt: p.rounds * 2 / 3,
		Before: simulate.Dependence{Copula: "t", Rho: 0.1}, After: simulate.Dependence{Copula: "t", Rho: 0.9},
	})
	levels := make([]float64, 1+tradedMembers)
	for round := range p.rounds {
		var trades []price.Price
		start := opening.Add(time.Duration(round) * time.Minute)
		for i, r := range market.Next() {
			levels[i] += r
			symbol, count := fmt.Sprint("y", i-1), 1+p.rand.IntN(2)
			if i == 0 {
				symbol, count = "x", 100
			} else if p.rand.IntN(20) == 0 && round < p.rounds-1 {
				continue
			}
			for range count {
				value := 100 * math.Exp(levels[i]+0.0002*p.rand.NormFloat64())
				trades = append(trades, price.Price{Symbol: symbol, Time: start.Add(p.moment(time.Minute)).UnixNano(), Value: value})
			}
		}
		slices.SortFunc(trades, func(a, b price.Price) int { return cmp.Compare(a.Time, b.Time) })
		for i := 1; i < len(trades); i += 2 {
			if trades[i].Time-trades[i-1].Time < int64(time.Second) {
				trades[i], trades[i-1] = trades[i-1], trades[i]
			}
		}
		p.trades = append(p.trades, trades)
	}
}

func (p *priceScenario) writeBookConfig() {
	p.writeConfig("")
	text, err := os.ReadFile(p.config)
	p.must(err)
	withBook := strings.NewReplacer(
		"topics: {", fmt.Sprintf("topics: {bars: %[1]s.bars, books: %[1]s.books, positions: %[1]s.positions, ", p.name),
		"\nrules:\n", "\nrules:\n  - {name: limit, when: book_es, above: 16000}\n",
	).Replace(string(text)) + fmt.Sprintf(bookConfig, p.name)
	p.must(os.WriteFile(p.config, []byte(withBook), 0o644))
	p.must(os.WriteFile(filepath.Join(filepath.Dir(p.config), "positions.csv"), []byte(filePositions), 0o644))
}

// replay runs "monitor replay" on a recording of all the trades, and returns its
// alerts and the file that the last flag names.
func (p *priceScenario) replay(flags ...string) (alerts, file []byte) {
	var recording []byte
	for _, trade := range slices.Concat(p.trades...) {
		recording = append(price.Append(recording, trade), '\n')
	}
	input, output := filepath.Join(p.TempDir(), "trades.jsonl"), filepath.Join(p.TempDir(), "output.jsonl")
	p.must(os.WriteFile(input, recording, 0o644))
	args := slices.Concat([]string{"replay", input, "--x", "x", "--every", "1m", "--config", p.config, "--json"}, flags, []string{output})
	cmd := exec.CommandContext(p.Context(), p.monitor, args...)
	var warnings bytes.Buffer
	cmd.Stderr = &warnings
	alerts, err := cmd.Output()
	if err != nil {
		p.Fatalf("monitor replay: %v\n%s", err, &warnings)
	}
	file, err = os.ReadFile(output)
	p.must(err)
	return alerts, file
}

func (p *priceScenario) replayPairs() {
	alerts, estimates := p.replay("--estimates")
	p.wantEstimates, p.wantAlerts = make(messages), make(messages)
	p.must(p.wantEstimates.addLines(estimates))
	p.must(p.wantAlerts.addLines(alerts))
	if estimates, alerts := p.wantEstimates.count(), p.wantAlerts.count(); estimates < 1000 || alerts < 10 {
		p.Fatalf("the replay gives only %d estimates and %d alerts", estimates, alerts)
	}
}

// expect adds the output of the reference book to what the service must write.
func (p *priceScenario) expect(out book.Output, err error) {
	p.must(err)
	add := func(to messages, value any) {
		message, err := json.Marshal(value)
		p.must(err)
		to[p.name] = append(to[p.name], string(message))
	}
	if out.Estimate != nil {
		add(p.wantBookEstimates, out.Estimate)
	}
	for _, alert := range out.Alerts {
		add(p.wantAlerts, alert)
	}
}

// sendTrades sends the next rounds at once.
func (p *priceScenario) sendTrades(rounds int) {
	var records []*kgo.Record
	bars := returns.NewBars(int64(time.Minute))
	for _, trade := range slices.Concat(p.trades[p.sent:min(p.sent+rounds, p.rounds)]...) {
		records = append(records, &kgo.Record{Key: []byte(trade.Symbol), Value: price.Append(nil, trade)})
		bars.Add(returns.Bar{Symbol: trade.Symbol, Time: trade.Time, Price: trade.Value})
	}
	p.sent = min(p.sent+rounds, p.rounds)
	p.must(p.producer.ProduceSync(p.Context(), records...).FirstErr())
	for _, interval := range bars.Close(math.MaxInt64) {
		row, _ := p.aligner.Next(interval)
		p.expect(p.book.Step(row))
	}
}

// sendTradesDuring spreads rounds over a second, and calls fault at a random moment of it.
func (p *priceScenario) sendTradesDuring(rounds int, fault func()) {
	const steps = 20
	at := p.rand.IntN(steps)
	for step := range steps {
		p.sendTrades(rounds / steps)
		if step == at {
			fault()
		}
		time.Sleep(time.Second / steps)
	}
}

// hold publishes a position. The book must have had every round that was sent.
func (p *priceScenario) hold(symbol string, quantity float64) {
	key, value := p.name+"/"+symbol, fmt.Appendf(nil, `{"quantity":%v}`, quantity)
	p.must(p.client.ProduceSync(p.Context(), &kgo.Record{Topic: p.topic("positions"), Key: []byte(key), Value: value}).FirstErr())
	p.positions[symbol] = book.Position{Symbol: symbol, Quantity: quantity}
	p.expect(p.book.SetPositions(slices.Collect(maps.Values(p.positions))))
}

func (p *priceScenario) record() {
	p.estimates, p.alerts, p.rejected = p.recordOutput("estimates"), p.recordOutput("alerts"), p.recordOutput("rejected")
	p.bookEstimates = p.recordOutput("books")
}

// awaitBook waits for the book's estimate of the last round or position sent.
func (p *priceScenario) awaitBook() {
	p.Helper()
	want := p.wantBookEstimates[p.name]
	p.await(fmt.Sprintf("the book's estimate of round %d", p.sent-1), func() bool {
		got := p.bookEstimates.all()
		_, err := compare(got, messages{p.name: want})
		if err != nil && !strings.Contains(err.Error(), "lacks") {
			p.Fatalf("book: %v", err)
		}
		return err == nil
	})
}

// finishTrades sends the remaining trades, stops the service and compares its output.
func (p *priceScenario) finishTrades() {
	p.Helper()
	p.sendTrades(p.rounds)
	p.awaitBook()
	p.awaitOutput()
	p.stopAll()
	repeats := 0
	for name, topic := range map[string]struct{ got, want messages }{
		"estimates": {p.estimates.all(), p.wantEstimates}, "books": {p.bookEstimates.all(), p.wantBookEstimates},
		"alerts": {p.alerts.all(), p.wantAlerts}, "rejected": {p.rejected.all(), nil},
	} {
		n, err := compare(topic.got, topic.want)
		if err != nil {
			p.Fatalf("%s: %v", name, err)
		}
		repeats += n
	}
	p.Logf("%d estimates of pairs, %d of the book and %d alerts, %d of them the book's, are as they should be, with %d repeats",
		p.wantEstimates.count(), p.wantBookEstimates.count(), p.wantAlerts.count(), len(p.wantAlerts[p.name]), repeats)
}
