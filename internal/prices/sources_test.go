package prices

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"cotail/internal/codec/price"
	"cotail/internal/prices/health"
)

func (f *fixture) ask(req kmsg.Request) {
	f.Helper()
	_, err := f.producer.Request(f.Context(), req)
	f.must(err)
}

func TestASourceMayGrowOrBeDeletedAndMadeAgain(t *testing.T) {
	f := newFixture(t)
	f.createTopic("md.other", 1)
	trades := market(30)
	first, rest := splitAt(trades, 10)
	second, third := splitAt(rest, 20)
	f.send(sourceTopic, first)
	in := f.start()
	f.expect("ticks", ticksOf(rowsOf(first, time.Minute)))

	grow := kmsg.NewPtrCreatePartitionsRequest()
	grow.Topics = []kmsg.CreatePartitionsRequestTopic{{Topic: "md.other", Count: 3}}
	f.ask(grow)
	f.send("md.other", second)
	f.expect("ticks", ticksOf(rowsOf(slices.Concat(first, second), time.Minute)))

	remove := kmsg.NewPtrDeleteTopicsRequest()
	remove.Topics = []kmsg.DeleteTopicsRequestTopic{{Topic: new(sourceTopic)}}
	f.ask(remove)
	in.awaitFeed("the topic to go", func(feed health.Feed) bool { return len(feed.Sources[0].Topics) == 1 })
	f.producer.PurgeTopicsFromClient(sourceTopic)
	f.createTopic(sourceTopic, 3)
	f.send(sourceTopic, third)
	f.expect("ticks", ticksOf(rowsOf(trades, time.Minute)))
}

func TestOnlyCommittedPricesCountAndAnOpenTransactionHoldsNothing(t *testing.T) {
	f := newFixture(t)
	producer, err := kgo.NewClient(kgo.SeedBrokers(f.broker.Addr()), kgo.TransactionalID("desk"), kgo.TransactionTimeout(2*patience))
	f.must(err)
	defer producer.Close()
	begin := func(trades []price.Price) {
		var records []*kgo.Record
		for _, p := range trades {
			records = append(records, &kgo.Record{Topic: sourceTopic, Key: []byte(p.Symbol), Value: price.Append(nil, p)})
		}
		f.must(producer.BeginTransaction())
		f.must(producer.ProduceSync(t.Context(), records...).FirstErr())
	}
	committed, others := splitAt(market(20), 10)
	begin(committed)
	f.must(producer.EndTransaction(t.Context(), kgo.TryCommit))
	begin(others)
	f.must(producer.EndTransaction(t.Context(), kgo.TryAbort))
	begin(others)

	f.start()
	f.expect("ticks", ticksOf(rowsOf(committed, time.Minute)))
}

func TestAnIdleInputStopsSendingTheBarsThatItsBookHasClosed(t *testing.T) {
	f := newFixture(t)
	f.config.Partitions = 1
	trades := market(5)
	f.send(sourceTopic, trades)
	f.start()
	f.expect("ticks", ticksOf(rowsOf(trades, time.Minute)))

	f.await("a report with no bars after a heartbeat", func() bool {
		f.sendRaw(sourceTopic, "", "ping")
		records := f.read("bars")
		var last barsRecord
		f.must(json.Unmarshal([]byte(records[len(records)-1]), &last))
		r := last.Report
		return r != nil && r.Input == sourceTopic+"/0" && r.Idle != nil && len(r.Open) == 0
	})
}

func TestTheGraceOfASourceThatABookDoesNotReadDoesNotDelayIt(t *testing.T) {
	f := newFixture(t)
	f.createTopic("delayed", 1)
	delayed := f.config.Sources[0]
	delayed.Name, delayed.Matches = "delayed", func(topic string) bool { return topic == "delayed" }
	f.config.Sources = append(f.config.Sources, delayed)
	b := &f.config.Books[0]
	b.Reads = func(topic string) bool { return topic == sourceTopic }
	b.Timings = append(b.Timings, Timing{Grace: time.Hour, IdleAfter: time.Hour})

	var trades []price.Price
	for _, ago := range []time.Duration{10 * time.Minute, 5 * time.Minute} {
		at := time.Now().Add(-ago).UnixNano()
		trades = append(trades, price.Price{Symbol: "X", Time: at, Value: ago.Minutes()}, price.Price{Symbol: "A", Time: at, Value: 1})
	}
	f.send(sourceTopic, trades)
	f.start()
	f.expect("ticks", ticksOf(rowsOf(trades, time.Minute)))
}
