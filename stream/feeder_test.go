package stream_test

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"cotail/internal/codec/tick"
	"cotail/stream"
)

func TestABooksRepeatsAreDroppedAndASharedPairIsReported(t *testing.T) {
	w := newWorld(t)
	w.must(w.client.CreateTopics(t.Context()))
	producer, ticks := w.outsider(), market(1, 300)
	fromBook := func(ticks []stream.Tick) {
		var records []*kgo.Record
		for _, each := range ticks {
			r := record(w.config.Topics.Ticks, each)
			r.Headers = []kgo.RecordHeader{{Key: tick.BookHeader, Value: []byte("desk")}}
			records = append(records, r)
		}
		w.must(producer.ProduceSync(t.Context(), records...).FirstErr())
	}
	const warning = "from a book and from elsewhere"

	w.feed(ticks[:100])
	fromBook(ticks[100:200])
	fromBook(ticks[150:290])
	in := w.start()
	w.catchUp(in)
	if rejected := w.read(w.config.Topics.Rejected); len(rejected) > 0 || in.logs.FilterMessageSnippet(warning).Len() > 0 {
		t.Errorf("a handover and a repeat gave a warning, or %d rejections", len(rejected))
	}

	w.feed(ticks[290:])
	if fields := in.awaitLog(warning); fields["book"] != "desk" {
		t.Errorf("the warning has %v", fields)
	}
	in.stop()
	w.expect(ticks)
}
