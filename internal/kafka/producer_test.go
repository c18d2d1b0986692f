package kafka_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"cotail/internal/kafka"
)

func (w *world) written(name string) int64 { return w.cluster.PartitionInfo(name, 0).HighWatermark }

func TestRecordsArriveAsWrittenInEveryCodec(t *testing.T) {
	w := newWorld(t)
	text := bytes.Repeat([]byte("estimate"), 20_000)
	for _, name := range kafka.Compressions {
		w.options.Compression, w.options.ClientID = name, "desk"
		w.connect()
		w.must(w.client.Publish(w.ctx, topic,
			kafka.Record{Key: []byte(name), Value: text, Headers: []kafka.Header{{Key: "warm-up", Value: []byte("1")}}},
			kafka.Record{Key: []byte(name), Value: []byte{}},
			kafka.Record{Key: []byte(name)},
		))
	}

	var records []*kgo.Record
	for consumer := w.outsider(kgo.ConsumeTopics(topic)); len(records) < 3*len(kafka.Compressions); {
		fetches := consumer.PollFetches(w.ctx)
		w.must(fetches.Err())
		records = append(records, fetches.Records()...)
	}
	for codec, name := range kafka.Compressions { // they are in the order of Kafka's numbers
		full, empty, tombstone := records[3*codec], records[3*codec+1], records[3*codec+2]
		if int(full.Attrs.CompressionType()) != codec || !bytes.Equal(full.Value, text) || empty.Value == nil || tombstone.Value != nil {
			t.Errorf("%s: got codec %d, %d bytes, then %#v and %#v", name, full.Attrs.CompressionType(), len(full.Value), empty.Value, tombstone.Value)
		}
	}
	var marked int
	w.must(w.newReader().ReadToEnd(w.ctx, func(r kafka.Record) {
		if value, _ := r.Header("warm-up"); string(value) == "1" {
			marked++
		}
	}))
	if marked != len(kafka.Compressions) {
		t.Errorf("%d records have the header", marked)
	}
}

func TestRetryRepeatsNothing(t *testing.T) {
	w := newWorld(t)
	// This error comes after the records are stored.
	fault := w.cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Err: kerr.NotEnoughReplicasAfterAppend, Count: 2})
	w.publish(0, 10)
	if fault.Hits() != 2 || w.written(topic) != 10 {
		t.Errorf("after %d errors the log has %d records", fault.Hits(), w.written(topic))
	}
}

func TestBatchesShrinkToFitTheTopic(t *testing.T) {
	w := newWorld(t)
	w.options.Compression = "none"
	w.connect()
	w.must(w.cluster.CreateTopic("small", 1, map[string]string{"max.message.bytes": "5000"}))
	w.must(w.client.Publish(w.ctx, "small", numbered(0, 5000)...))
	r := w.newReader()
	r.Topic = "small"
	w.expect(r, 0, 5000)

	// They grow again for a record that needs it.
	w.must(w.client.Publish(w.ctx, "small", kafka.Record{Value: make([]byte, 4400)}))
	if w.written("small") != 5001 {
		t.Errorf("the log has %d records", w.written("small"))
	}
}

func TestRecordThatCannotFitIsExplainedAndKept(t *testing.T) {
	w := newWorld(t)
	w.must(w.cluster.CreateTopic("small", 1, map[string]string{"max.message.bytes": "1000"}))
	producer := w.client.NewBinaryProducer()
	queue, err := producer.Queue(w.ctx, "small")
	w.must(err)
	queue.Add(nil, make([]byte, 2000))

	ctx, cancel := context.WithCancel(w.ctx)
	flushed := make(chan error)
	go func() { flushed <- producer.Flush(ctx) }()
	w.await("the fix", func() bool { return strings.Contains(fmt.Sprint(w.client.Outage()), "max.message.bytes") })
	if cancel(); !errors.Is(<-flushed, context.Canceled) {
		t.Error("the flush should end with its context")
	}

	w.must(w.cluster.DeleteTopic("small"))
	w.must(w.cluster.CreateTopic("small", 1, nil))
	w.must(producer.Flush(w.ctx))
	if w.written("small") != 1 {
		t.Errorf("the log has %d records", w.written("small"))
	}
}

func TestWritesGoOnWithoutTheRightToIdempotence(t *testing.T) {
	w := newWorld(t)
	w.cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.InitProducerID}, TopLevel: true, Err: kerr.ClusterAuthorizationFailed, Count: -1})
	w.publish(0, 3)
	if w.written(topic) != 3 || w.logs.FilterMessageSnippet("IdempotentWrite").Len() != 1 {
		t.Errorf("the log has %d records, and the client said %v", w.written(topic), w.logs.All())
	}
}

// A broker answers a throttled fetch at once, with no topics (KIP-219).
func TestQuotaIsReportedAndWaitedOut(t *testing.T) {
	w := newWorld(t)
	w.publish(0, 3)
	var pause atomic.Int32
	w.cluster.ControlKey(kmsg.Fetch.Int16(), func(req kmsg.Request) (kmsg.Response, error, bool) {
		w.cluster.KeepControl()
		resp := req.ResponseKind().(*kmsg.FetchResponse)
		resp.ThrottleMillis = pause.Swap(0)
		return resp, nil, resp.ThrottleMillis > 0
	})

	pause.Store(100)
	w.expect(w.newReader(), 0, 3)
	if w.client.Outage() != nil || w.client.Throttled().Milliseconds() != 100 || w.logs.FilterMessageSnippet("quota").Len() != 1 {
		t.Errorf("a short pause gave the outage %v, a total of %v and the log %v", w.client.Outage(), w.client.Throttled(), w.logs.All())
	}
	producer := w.client.NewProducer()
	queue, err := producer.Queue(w.ctx, topic)
	w.must(err)
	if queue.Add(nil, make([]byte, 40_000)); !producer.Full() {
		t.Error("under a quota, writes should be small")
	}
	pause.Store(44_000)
	w.await("the quota to be named", func() bool { return strings.Contains(fmt.Sprint(w.client.Outage()), "throttled this instance for 44s") })
}
