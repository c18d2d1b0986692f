package kafka_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"cotail/internal/kafka"
)

// Requests in these tests time out later than the test does, so they pass only if
// the client stops waiting by itself.
func (w *world) connectPatiently(brokers ...string) {
	w.options.Brokers, w.options.RequestTimeout = brokers, 2*patience
	w.connect()
}

func TestFrozenFirstAddressBlocksNothing(t *testing.T) {
	w := newWorld(t)
	alive := w.options.Brokers[0]
	w.start()
	w.nodes[0].frozen.Store(true)
	w.connectPatiently(w.options.Brokers[0], alive)

	w.join(kafka.Group{ID: "g", Topic: topic}).commit(topic)
	w.publish(0, 3)
	w.expect(w.newReader(), 0, 3)
}

func TestOnlyBootstrapBrokerStops(t *testing.T) {
	w := newWorld(t, kfake.NumBrokers(3))
	w.must(w.cluster.MoveTopicPartition(topic, 0, 0))
	w.connectPatiently(w.options.Brokers[0])
	r := w.newReader()
	w.publish(0, 3)
	w.expect(r, 0, 3)

	w.nodes[0].frozen.Store(true) // kfake would go on serving the open connections
	w.must(w.cluster.RemoveNode(0))
	w.publish(3, 6)
	w.expect(r, 3, 6)
	w.join(kafka.Group{ID: "g", Topic: topic}).commit(topic)
}

func TestFrozenLeaderIsAnOutageUntilItIsReplaced(t *testing.T) {
	w := newWorld(t, kfake.NumBrokers(2))
	w.must(w.cluster.MoveTopicPartition(topic, 0, 0))
	w.connectPatiently(w.options.Brokers...)
	r := w.newReader()
	w.publish(0, 3)
	w.expect(r, 0, 3)

	w.nodes[0].frozen.Store(true)
	published := make(chan error, 1)
	go func() { published <- w.client.Publish(w.ctx, topic, numbered(3, 6)...) }()
	go func() {
		if w.awaitOutage("no answer") != nil {
			_ = w.cluster.MoveTopicPartition(topic, 0, 1) // if it fails, so does what follows
		}
	}()
	w.expect(r, 3, 6)
	w.must(<-published)
	w.await("the outage to end", func() bool { return w.client.Outage() == nil })
}

func TestEndsTakesManyPartitions(t *testing.T) {
	w := newWorld(t, kfake.NumBrokers(3), kfake.SeedTopics(6, "wide"))
	w.publish(0, 7)
	partitions := []kafka.TopicPartition{{Topic: topic}, {Topic: "wide"}, {Topic: "wide", Partition: 5}}
	ends, err := w.client.Ends(w.ctx, partitions)
	if len(ends) != 3 || ends[partitions[0]] != 7 || ends[partitions[2]] != 0 {
		t.Errorf("got %v, %v", ends, err)
	}
}

func TestTopicIsCreatedWithoutTuningThatIsForbidden(t *testing.T) {
	w := newWorld(t)
	w.cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.CreateTopics}, Err: kerr.PolicyViolation, Count: -1, When: func(req kmsg.Request) bool {
		configs := req.(*kmsg.CreateTopicsRequest).Topics[0].Configs
		return slices.ContainsFunc(configs, func(c kmsg.CreateTopicsRequestTopicConfig) bool { return c.Name == "segment.bytes" })
	}})
	specs := kafka.Topics{State: "state"}.Specs(2, 0)
	created, err := w.client.Create(w.ctx, specs[len(specs)-1])
	w.must(err)
	if configs, err := w.client.Configs(w.ctx, "state"); !created || configs["cleanup.policy"] != "compact" {
		t.Errorf("got %t, %v, %v", created, configs, err)
	}
}

func TestTopicWithoutRightsIsNotTakenForMissing(t *testing.T) {
	w := newWorld(t)
	w.cluster.Fault(kfake.Fault{Topic: topic, Err: kerr.TopicAuthorizationFailed, Count: -1})
	_, err := w.client.Create(w.ctx, kafka.TopicSpec{Name: topic, Partitions: 1})
	if _, ok := errors.AsType[*kafka.RightError](err); !ok || strings.Contains(err.Error(), "creat") || !kafka.Refused(err) {
		t.Errorf("got %v", err)
	}
}
