package prices

import (
	"encoding/json"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"

	"cotail/internal/codec/price"
	"cotail/internal/codec/registry"
	"cotail/internal/kafka"
	"cotail/internal/prices/health"
)

func TestASourceWaitsForItsRegistryAndRejectsNothing(t *testing.T) {
	f := newFixture(t)
	var up atomic.Bool
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if !up.Load() {
			http.Error(w, "starting", http.StatusServiceUnavailable)
			return
		}
		const schema = `{"type":"record","name":"Trade","fields":[{"name":"symbol","type":"string"},{"name":"price","type":"long"}]}`
		_ = json.NewEncoder(w).Encode(map[string]string{"schema": schema})
	}))
	t.Cleanup(server.Close)
	f.config.Sources[0] = f.source(price.Spec{Registry: &registry.Options{URLs: []string{server.URL}}})
	f.sendRaw(sourceTopic, "", "\x00\x00\x00\x00\x01\x02X\x54") // schema 1: X at 42

	in := f.start()
	in.awaitProblem(health.RegistryDown)
	if err := in.Ready(); err == nil || !strings.Contains(err.Error(), "registry") {
		t.Errorf("the readiness is %v", err)
	}
	up.Store(true)
	feed := in.awaitFeed("the price", func(feed health.Feed) bool { return len(feed.Symbols) > 0 })
	if source := feed.Sources[0]; feed.Symbols[0].Price != 42 || source.Messages != 1 || source.AllRejected() > 0 || in.Ready() != nil {
		t.Errorf("the feed is %+v, and the readiness %v", feed, in.Ready())
	}
}

func TestATimeIsHeldToItsRecordAndToTheClock(t *testing.T) {
	const limit = 5 * time.Minute
	now := noon.Add(24 * time.Hour)
	for _, c := range []struct {
		price, record time.Time
		want          string
	}{
		{noon.Add(limit), noon, ""},
		{noon.Add(limit + 1), noon, "its record's timestamp"},
		{now, time.Time{}, ""},
		{now.Add(time.Hour), time.Time{}, "clock"},
		{now.Add(time.Hour), now.Add(time.Hour), "clock"},
		{time.Date(1700, 1, 1, 0, 0, 0, 0, time.UTC), noon, ""},
	} {
		got := tooFarAhead(&price.Price{Time: c.price.UnixNano()}, c.record, now, limit)
		if (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("a price of %v in a record of %v gives %q", c.price, c.record, got)
		}
	}
}

func BenchmarkTakeAMessage(b *testing.B) {
	mapping, err := price.Compile(price.Spec{})
	if err != nil {
		b.Fatal(err)
	}
	client := kafka.NewClient(kafka.Options{}, zap.NewNop())
	defer client.Close()
	p := New(Config{
		Sources: []Source{{Matches: all, Mapping: mapping}},
		Books:   []Book{{X: "X", Wants: all, Reads: all, Every: time.Minute, Timings: []Timing{{Grace: 2 * time.Second}}}},
		Limits:  Limits{Symbols: 1000, NameBytes: 64, Future: time.Minute},
	}, client, zap.NewNop())
	var records []kafka.Record
	now := time.Now()
	for i, trade := range market(1000) {
		trade.Time, trade.Value = noon.UnixNano()+int64(i)*12e7, math.Round(trade.Value*100)/100
		records = append(records, kafka.Record{Time: now, Value: price.Append(nil, trade)})
	}
	var in *input
	for i := 0; b.Loop(); i++ {
		if i%len(records) == 0 {
			in = p.newInput(kafka.TopicPartition{Topic: sourceTopic}).(*input)
		}
		if err := in.take(b.Context(), &records[i%len(records)], now); err != nil {
			b.Fatal(err)
		}
	}
}
