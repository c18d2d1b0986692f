package kafka_test

import (
	"bytes"
	"context"
	"flag"
	"net"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"cotail/internal/kafka"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "32") // these tests mostly wait; the command line still wins
	goleak.VerifyTestMain(m)
}

const (
	topic    = "ticks"
	patience = time.Minute
)

// A world is a cluster with one topic, and a client of it.
type world struct {
	*testing.T
	ctx     context.Context
	cluster *kfake.Cluster
	nodes   []*node
	options kafka.Options
	client  *kafka.Client
	logs    *observer.ObservedLogs
	resets  []kafka.OffsetReset // of the readers from newReader
}

func newWorld(t *testing.T, opts ...kfake.Opt) *world {
	t.Helper()
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	w := &world{T: t, ctx: ctx, options: kafka.Options{Group: "g", SessionTimeout: 6 * time.Second, Topics: kafka.Topics{Alerts: topic}}}
	w.start(append(opts, kfake.SeedTopics(1, topic))...)
	return w
}

// start replaces the cluster and the client.
func (w *world) start(opts ...kfake.Opt) {
	w.nodes = nil
	listen := kfake.ListenFn(func(network, address string) (net.Listener, error) {
		listener, err := net.Listen(network, address)
		w.nodes = append(w.nodes, &node{Listener: listener, ctx: w.ctx})
		return w.nodes[len(w.nodes)-1], err
	})
	cluster, err := kfake.NewCluster(append([]kfake.Opt{kfake.NumBrokers(1), listen}, opts...)...)
	w.must(err)
	w.Cleanup(sync.OnceFunc(cluster.Close))
	w.cluster, w.options.Brokers = cluster, cluster.ListenAddrs()
	w.connect()
}

// connect replaces the client with one that has the present options.
func (w *world) connect() {
	core, logs := observer.New(zap.InfoLevel)
	w.client, w.logs = kafka.NewClient(w.options, zap.New(core)), logs
	w.Cleanup(w.client.Close)
}

func (w *world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) await(what string, done func() bool) {
	w.Helper()
	for !done() {
		if !kafka.Sleep(w.ctx, 5*time.Millisecond) {
			w.Fatalf("gave up waiting for %s; the outage is %v", what, w.client.Outage())
		}
	}
}

// awaitOutage returns the client's outage once it has the words, or nil when time is up.
func (w *world) awaitOutage(words string) error {
	for kafka.Sleep(w.ctx, 5*time.Millisecond) {
		if err := w.client.Outage(); err != nil && strings.Contains(err.Error(), words) {
			return err
		}
	}
	return nil
}

// background runs task until the test ends.
func (w *world) background(task func(context.Context)) {
	var running sync.WaitGroup
	running.Go(func() { task(w.ctx) })
	w.Cleanup(running.Wait)
}

// numbered returns records whose values count from one number up to another.
func numbered(from, to int) (records []kafka.Record) {
	for i := from; i < to; i++ {
		records = append(records, kafka.Record{Key: []byte("key"), Value: []byte(strconv.Itoa(i))})
	}
	return records
}

func (w *world) publish(from, to int) {
	w.Helper()
	w.must(w.client.Publish(w.ctx, topic, numbered(from, to)...))
}

func (w *world) newReader() *kafka.Reader {
	r := &kafka.Reader{Client: w.client, Topic: topic, Offset: kafka.Oldest, ReportGaps: true}
	r.OnReset = func(reset kafka.OffsetReset) { w.resets = append(w.resets, reset) }
	w.Cleanup(r.Close)
	return r
}

// expect requires that a reader's next records are the numbered ones.
func (w *world) expect(r *kafka.Reader, from, to int) {
	w.Helper()
	for from < to {
		records, err := r.Poll(w.ctx, kafka.PollWait)
		w.must(err)
		for _, record := range records {
			if got := string(record.Value); got != strconv.Itoa(from) {
				w.Fatalf("offset %d holds %q (%v), want %d", record.Offset, got, record.Err, from)
			}
			from++
		}
	}
}

// outsider returns an independent Kafka client.
func (w *world) outsider(opts ...kgo.Opt) *kgo.Client {
	client, err := kgo.NewClient(append(opts, kgo.SeedBrokers(w.options.Brokers...), kgo.DefaultProduceTopic(topic))...)
	w.must(err)
	w.Cleanup(client.Close)
	return client
}

// A node is a broker's listener. It can freeze, and spoil what the broker sends.
type node struct {
	net.Listener
	ctx    context.Context
	frozen atomic.Bool
}

// poison is changed on its way to a client, as a bad disk might change it.
const poison = "poison"

func (n *node) Accept() (net.Conn, error) {
	conn, err := n.Listener.Accept()
	return nodeConn{conn, n}, err
}

type nodeConn struct {
	net.Conn
	node *node
}

func (c nodeConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	c.waitIfFrozen()
	return n, err
}

func (c nodeConn) Write(b []byte) (int, error) {
	c.waitIfFrozen()
	return c.Conn.Write(bytes.ReplaceAll(b, []byte(poison), []byte("POISON")))
}

func (c nodeConn) waitIfFrozen() {
	if c.node.frozen.Load() {
		<-c.node.ctx.Done()
	}
}
