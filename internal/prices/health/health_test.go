package health

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"cotail/internal/codec/price"
	"cotail/internal/marketdata/returns"
	"cotail/internal/prices/bars"
)

var trades = []Source{{Name: "md.*", Topics: []string{"md.trades"}}}

func TestMergeSumsASymbolOverPartitionsAndBooks(t *testing.T) {
	feed := Merge(trades, []Input{
		{Topic: "md.trades", Partition: 10, Counts: Counts{Messages: 5, Rejected: map[string]int64{"bad_time": 1}},
			Symbols: map[string]bars.Health{"A": {Price: 2, Time: 20, Prices: 4, Late: 1, Skipped: map[string]int64{"zero": 1}}}},
		{Topic: "md.trades", Partition: 9, Counts: Counts{Messages: 7, Rejected: map[string]int64{"bad_time": 2}},
			Symbols: map[string]bars.Health{"A": {Price: 1, Time: 10, Prices: 6, Skipped: map[string]int64{"zero": 2}}}},
		{Topic: "removed", Symbols: map[string]bars.Health{"B": {Price: 1}}},
	}, []Book{{Name: "b", Symbols: map[string]Usage{"A": {Updates: 3, Late: 2}}}})

	want := []Symbol{{
		Name: "A", Price: 2, Time: time.Unix(0, 20).UTC(), Prices: 10, Late: 3,
		Skipped: map[string]int64{"zero": 3}, Books: map[string]Usage{"b": {Updates: 3, Late: 2}},
	}}
	if !reflect.DeepEqual(feed.Symbols, want) {
		t.Errorf("symbols are %+v, want %+v", feed.Symbols, want)
	}
	source := feed.Sources[0]
	if source.Messages != 12 || source.AllRejected() != 3 || source.Inputs[0].Name() != "md.trades/9" {
		t.Errorf("the source is %+v", source)
	}
	if trades[0].Messages != 0 {
		t.Error("Merge changed its argument")
	}
}

func TestProblemsNameTheCauseAndTheFix(t *testing.T) {
	for _, c := range []struct {
		kind, text string
		spoil      func(in *Input, b *Book)
	}{
		{"", "", func(*Input, *Book) {}},
		{"", "", func(in *Input, b *Book) { *in, b.Rows, b.Members = Input{Topic: in.Topic}, 0, 0 }},
		{"", "", func(_ *Input, b *Book) { b.Hold = &Hold{Inputs: []string{"md.trades/3"}} }},
		{RegistryDown, "nothing is lost: refused", func(in *Input, _ *Book) { in.Waiting = "refused" }},
		{NoPrices, "--feed binance", func(in *Input, _ *Book) { in.Prices, in.Sample = 0, &price.Sample{Feed: "binance"} }},
		{ManyRejected, "because no time", func(in *Input, _ *Book) { in.Rejected, in.LastRejection = map[string]int64{"bad_time": 60}, "no time" }},
		{TooManySymbols, "600 messages", func(in *Input, _ *Book) { in.Rejected = map[string]int64{ReasonTooManySymbols: 600} }},
		{TooManySymbols, "7 bars", func(_ *Input, b *Book) { b.RefusedBars = 7 }},
		{NoX, "spy, has had no price; the feed has SPY, TLT", func(_ *Input, b *Book) { b.X = "spy" }},
		{NoMembers, "the feed has QQQ", func(in *Input, b *Book) { b.Members, in.Unwanted = 0, []string{"QQQ"} }},
		{Unpriced, "leave out BRK.B", func(_ *Input, b *Book) { b.Unpriced = []string{"BRK.B"} }},
		{HeldOpen, "by md.trades/3", func(_ *Input, b *Book) { b.Hold = &Hold{Inputs: []string{"md.trades/3"}, Overdue: true} }},
		{ManyLate, "prices of TLT", func(_ *Input, b *Book) { b.Symbols = map[string]Usage{"TLT": {Late: 30}} }},
		{TooFine, "1m is too fine for TLT", func(_ *Input, b *Book) { b.Symbols = map[string]Usage{"TLT": {TooFine: true}} }},
	} {
		in := Input{Topic: "md.trades", Counts: Counts{Messages: 1000, Prices: 1000},
			Symbols: map[string]bars.Health{"SPY": {Price: 1, Prices: 500}, "TLT": {Price: 1, Prices: 500}}}
		book := Book{Name: "b", X: "SPY", Every: time.Minute, Rows: 10, Members: 1}
		c.spoil(&in, &book)
		feed := Merge(trades, []Input{in}, []Book{book})
		got := feed.Problems()
		if c.kind == "" && len(got) == 0 {
			continue
		}
		if len(got) != 1 || got[0].Kind != c.kind || !strings.Contains(got[0].Text, c.text) {
			t.Errorf("got %+v, want only %q with %q", got, c.kind, c.text)
		}
	}

	feed := Merge([]Source{{Name: "md.trade"}}, nil, nil)
	if got := feed.Problems(); len(got) != 1 || got[0].Kind != NoTopic {
		t.Errorf("a source with no topic gives %+v", got)
	}
}

func TestOnlySparseAndSkewedPricesMakeAnIntervalTooFine(t *testing.T) {
	const every = 1000
	m := Meter{}
	for i := range int64(300) {
		x := returns.Bar{Symbol: "X", Time: i*every + 999, Updates: 50}
		all := []returns.Bar{x, {Symbol: "busy", Time: x.Time - 30, Updates: 30}, {Symbol: "candle", Time: x.Time, Updates: 1}}
		if i%2 == 0 {
			all = append(all, returns.Bar{Symbol: "sparse", Time: x.Time - 300, Updates: 2})
		}
		m.Observe(all, "X", every)
		if i == 5 && m.Read("X")["sparse"].TooFine {
			t.Error("six intervals were enough to judge")
		}
	}
	for symbol, want := range map[string]Usage{"X": {Updates: 50}, "busy": {Updates: 30}, "candle": {Updates: 1}, "sparse": {Updates: 1, TooFine: true}} {
		got := m.Read("X")[symbol]
		if got.TooFine != want.TooFine || math.Abs(got.Updates-want.Updates) > 0.02 {
			t.Errorf("%s: got %+v, want %+v", symbol, got, want)
		}
	}
}
