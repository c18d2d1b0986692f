package prices

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"cotail/internal/codec/price"
	"cotail/internal/prices/health"
)

func TestABacklogThenARestartThenTwoInstancesGiveTheTicksOfTheWholeHistory(t *testing.T) {
	f := newFixture(t)
	trades := market(300)
	first, rest := splitAt(trades, 100)
	second, third := splitAt(rest, 200)

	f.send(sourceTopic, first)
	in := f.start()
	f.expect("ticks", ticksOf(rowsOf(first, time.Minute)))
	in.stop()

	f.send(sourceTopic, second)
	a, b := f.start(), f.start()
	f.expect("ticks", ticksOf(rowsOf(slices.Concat(first, second), time.Minute)))
	f.await("the instances to share the partitions", func() bool {
		return len(a.OwnFeed().Sources[0].Inputs) > 0 && len(b.OwnFeed().Sources[0].Inputs) > 0
	})
	f.send(sourceTopic, third)
	rows := rowsOf(trades, time.Minute)
	f.expect("ticks", ticksOf(rows))
	reference := f.newReference()
	reference.step(rows)
	f.expect("books", reference.estimates)

	for _, in := range []*instance{a, b} {
		in.awaitFeed("each instance to show every price", func(feed health.Feed) bool { return feed.Sources[0].Prices == int64(len(trades)) })
	}
}

func TestHistoryInATopicOfItsOwnJoinsTheLivePricesWithNoSeam(t *testing.T) {
	f := newFixture(t)
	trades := market(60)
	history, _ := splitAt(trades, 40)
	_, live := splitAt(trades, 30)
	f.createTopic("md.history", 3)
	f.send(sourceTopic, live)
	f.send("md.history", history, kgo.RecordHeader{Key: price.WarmUpHeader})
	f.start()

	rows := rowsOf(trades, time.Minute)
	for i := range 30 {
		rows[i].WarmUp = true
	}
	f.expect("ticks", ticksOf(rows))
}

func TestATopicThatAppearsLaterIsRead(t *testing.T) {
	f := newFixture(t)
	f.config.Sources[0].Matches = func(topic string) bool { return topic == "new" }
	in := f.start()
	in.awaitProblem(health.NoTopic)
	f.createTopic("new", 3)
	f.send("new", market(10))
	f.expect("ticks", ticksOf(rowsOf(market(10), time.Minute)))
}

func TestBadPricesAreCountedOrRejectedAndChangeNoTick(t *testing.T) {
	f := newFixture(t)
	trades := market(20)
	early, rest := splitAt(trades, 10)
	f.send(sourceTopic, early)
	f.send(sourceTopic, []price.Price{
		{Symbol: "X", Time: noon.UnixNano(), Value: 1},
		{Symbol: "X", Time: time.Now().Add(time.Hour).UnixNano(), Value: 1},
		{Symbol: "A", Time: rest[0].Time},
		{Symbol: strings.Repeat("L", 65), Time: rest[0].Time, Value: 1},
	})
	f.sendRaw(sourceTopic, "", `{"type":"heartbeat"}`, `{"symbol":"X","price":`)
	f.send(sourceTopic, rest)
	in := f.start()
	f.expect("ticks", ticksOf(rowsOf(trades, time.Minute)))

	in.awaitFeed("the counts", func(feed health.Feed) bool {
		source := feed.Sources[0]
		return len(feed.Symbols) == 3 && feed.Symbols[0].Skipped["zero"] == 1 && feed.Symbols[2].Late == 1 &&
			source.Unmatched == 1 && fmt.Sprint(source.Rejected) == "map[bad_encoding:1 future:1 name_too_long:1]"
	})
	if rejected := f.read("rejected"); len(rejected) != 3 || !strings.Contains(strings.Join(rejected, ""), "limits.future") {
		t.Errorf("the rejected topic has %q", rejected)
	}
}

func TestAWrongMappingIsShownDoesNotFloodAndLosesNothing(t *testing.T) {
	f := newFixture(t)
	trades := market(100)
	f.send(sourceTopic, trades)
	right := f.config.Sources[0]
	f.config.Sources[0] = f.source(price.Spec{Rules: []price.Rule{{Symbol: price.List{"ticker"}, Price: price.List{"price"}}}})
	in := f.start()
	if p := in.awaitProblem(health.NoPrices); !strings.Contains(p.Sample.Message, `"symbol"`) {
		t.Errorf("the problem is %+v", p)
	}
	f.await("a warning", func() bool { return in.logs.FilterMessageSnippet("no price in").Len() > 0 })
	in.awaitFeed("every message to be counted", func(feed health.Feed) bool { return feed.Sources[0].AllRejected() == int64(len(trades)) })
	if copied := len(f.read("rejected")); copied < 50 || copied > 3*65 {
		t.Errorf("%d of %d messages were copied to the rejected topic", copied, len(trades))
	}
	in.stop()

	f.config.Sources[0] = right
	f.start()
	f.expect("ticks", ticksOf(rowsOf(trades, time.Minute)))
}

func TestSymbolsBeyondTheLimitAreRefusedByName(t *testing.T) {
	f := newFixture(t)
	f.config.Limits.Symbols = 3
	var trades []price.Price
	for minute := range 3 {
		for _, symbol := range []string{"A1", "A2", "A3", "A4", "B1", "X"} {
			trades = append(trades, price.Price{Symbol: symbol, Time: noon.Add(time.Duration(minute) * time.Minute).UnixNano(), Value: float64(1 + minute)})
		}
	}
	f.send(sourceTopic, trades)
	in := f.start()
	kept := slices.DeleteFunc(trades, func(p price.Price) bool { return !slices.Contains([]string{"A1", "A2", "X"}, p.Symbol) })
	f.expect("ticks", ticksOf(rowsOf(kept, time.Minute)))
	in.awaitFeed("both limits to be reported", func(feed health.Feed) bool {
		return feed.Sources[0].Rejected[health.ReasonTooManySymbols] == 3 && feed.Books[0].RefusedBars == 6
	})
	if rejected := f.read("rejected"); !strings.Contains(rejected[0], `\"A4\" is beyond the 3 symbols`) {
		t.Errorf("the rejected topic has %q", rejected)
	}
}

func TestAPartitionFarAheadPausesUntilTheOthersFollow(t *testing.T) {
	f := newFixture(t)
	f.config.Books[0].Timings[0].IdleAfter = time.Hour
	const minutes = 3 * maxBarsAhead
	var trades []price.Price
	for i := range minutes {
		trades = append(trades, price.Price{Symbol: "A", Time: noon.Add(time.Duration(i-minutes) * time.Minute).UnixNano(), Value: 1})
	}
	f.send(sourceTopic, trades)
	in := f.start()
	feed := in.awaitFeed("a pause", func(feed health.Feed) bool {
		isPaused := func(in health.Input) bool { return in.Paused }
		return slices.ContainsFunc(feed.Sources[0].Inputs, isPaused) && feed.Books[0].OpenIntervals > maxBarsAhead
	})
	if b := feed.Books[0]; feed.Sources[0].Prices == minutes || len(b.Hold.Inputs) != 2+emptyPartitions {
		t.Errorf("after %d prices the book is %+v, held by %v", feed.Sources[0].Prices, b, b.Hold)
	}

	var passed []*kgo.Record
	for partition := range int32(3 + emptyPartitions) {
		value := price.Append(nil, price.Price{Symbol: "B", Time: noon.Add(time.Hour).UnixNano(), Value: 1})
		passed = append(passed, &kgo.Record{Topic: sourceTopic, Partition: partition, Value: value})
	}
	f.must(f.producer.ProduceSync(t.Context(), passed...).FirstErr())
	in.awaitFeed("the backlog to be closed", func(feed health.Feed) bool { return feed.Books[0].Intervals == minutes })
}

func TestTheRejectionBudgetCopiesAllOfAFewAndFewOfAll(t *testing.T) {
	for goodBetween, want := range map[int]int{0: 50 + 14, 2: 10_000} {
		var budget rejectionLimiter
		copied := 0
		for range 10_000 {
			for range goodBetween {
				budget.refill()
			}
			if budget.allow() {
				copied++
			}
		}
		if copied != want {
			t.Errorf("with %d good messages between them, %d of 10,000 were copied; want %d", goodBetween, copied, want)
		}
	}
}
