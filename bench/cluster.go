package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"go.uber.org/zap"

	"cotail/internal/kafka"
	"cotail/internal/testkit/testbed"
	"cotail/stream"
)

const (
	partitions = 12
	waitLimit  = 5 * time.Minute // for any one step of a measure
)

// A kafkaCluster is Apache Kafka on loopback, for one measure.
type kafkaCluster struct {
	*workspace
	kafka  *testbed.Kafka
	data   string
	trials int
}

func (w *workspace) startKafka(ctx context.Context) (*kafkaCluster, error) {
	// The script's own options trade the compiler for a quick start.
	if err := os.Setenv("KAFKA_JVM_OPTIONS", "-Xmx1g"); err != nil {
		return nil, err
	}
	data, err := os.MkdirTemp(w.dir, "kafka-")
	if err != nil {
		return nil, err
	}
	broker, err := testbed.StartKafka(ctx, testbed.KafkaOptions{
		Root: w.root, Dir: data, Properties: []string{"log.segment.delete.delay.ms=0"},
	})
	return &kafkaCluster{workspace: w, kafka: broker, data: data}, err
}

func (r *kafkaCluster) stop() {
	r.kafka.Kill()
	_ = os.RemoveAll(r.data)
}

// A trial is one run of a service, with a group and output topics of its own.
type trial struct {
	*stream.Client
	cluster *kafkaCluster
	name    string
	process *testbed.Process
}

func (r *kafkaCluster) newTrial(ctx context.Context, ticks string) (*trial, error) {
	r.trials++
	name := fmt.Sprintf("trial%d", r.trials)
	c := stream.DefaultConfig()
	c.Brokers, c.Partitions = []string{r.kafka.Addr()}, partitions
	c.Topics = stream.Topics{Ticks: ticks, Estimates: name + ".estimates", Alerts: name + ".alerts", Rejected: name + ".rejected", State: name + ".state"}
	client, err := stream.NewClient(c, zap.NewNop())
	if err != nil {
		return nil, err
	}
	return &trial{Client: client, cluster: r, name: name}, client.CreateTopics(ctx)
}

// startMonitor runs the whole service, with its default checkpoints and dashboard.
func (t *trial) startMonitor(ctx context.Context, flags ...string) error {
	return t.startProgram(ctx, t.cluster.monitor, "", flags...)
}

// startProgram is startMonitor for any build.
// options, if any, begin the kafka section and end in a comma.
func (t *trial) startProgram(ctx context.Context, program, options string, flags ...string) error {
	topics := t.Topics()
	config := filepath.Join(t.cluster.data, t.name+".yaml")
	text := fmt.Appendf(nil, "kafka: {%s group: %s, topics: {ticks: %s, estimates: %s, alerts: %s, rejected: %s, state: %s}}",
		options, t.name, topics.Ticks, topics.Estimates, topics.Alerts, topics.Rejected, topics.State)
	if err := os.WriteFile(config, text, 0o600); err != nil {
		return err
	}
	args := append([]string{"run", "--config", config, "--brokers", t.cluster.kafka.Addr(), "--listen", "127.0.0.1:0"}, flags...)
	return t.start(exec.CommandContext(ctx, program, args...))
}

func (t *trial) startBare(ctx context.Context) error {
	// The loop does not retry, so it waits for the new topics to have leaders.
	for _, topic := range []string{t.Topics().Ticks, t.Topics().Estimates} {
		if _, err := kafka.ClientOf(t.Client).Tail(ctx, topic, 0); err != nil {
			return err
		}
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	return t.start(exec.CommandContext(ctx, self, bareCommand, t.cluster.kafka.Addr(), t.Topics().Ticks, t.Topics().Estimates))
}

func (t *trial) start(cmd *exec.Cmd) (err error) {
	t.process, err = testbed.Start(cmd, filepath.Join(t.cluster.data, t.name+".log"))
	return err
}

// end also deletes the gigabytes of output, or a later trial would pay for
// writing them to disk.
func (t *trial) end() {
	if t.process != nil {
		t.process.Kill()
	}
	t.Close()
	admin := kafkago.Client{Addr: kafkago.TCP(t.cluster.kafka.Addr())}
	_, _ = admin.DeleteTopics(context.Background(), &kafkago.DeleteTopicsRequest{Topics: []string{t.Topics().Estimates}})
}

// storedBytes returns what the estimate topic takes on the broker's disk.
func (t *trial) storedBytes() (total float64, err error) {
	segments, err := filepath.Glob(filepath.Join(t.cluster.data, "data", t.Topics().Estimates+"-*", "*.log"))
	for _, segment := range segments {
		info, err := os.Stat(segment)
		if err != nil {
			return 0, err
		}
		total += float64(info.Size())
	}
	return total, err
}

// await polls until done, while the service runs.
func (t *trial) await(ctx context.Context, done func() (bool, error)) error {
	for deadline := time.Now().Add(waitLimit); ; time.Sleep(20 * time.Millisecond) {
		switch ok, err := done(); {
		case ok || err != nil || ctx.Err() != nil:
			return errors.Join(err, ctx.Err())
		case t.process.Exited() != nil || time.Now().After(deadline):
			return fmt.Errorf("the service has stalled or died:\n%s", t.process.LogTail(10))
		}
	}
}

// awaitOutput waits for at least so many messages, and returns how many there are.
func (t *trial) awaitOutput(ctx context.Context, least int) (count int, err error) {
	all := make([]kafka.TopicPartition, partitions)
	for i := range all {
		all[i] = kafka.TopicPartition{Topic: t.Topics().Estimates, Partition: i}
	}
	err = t.await(ctx, func() (bool, error) {
		ends, err := kafka.ClientOf(t.Client).Ends(ctx, all)
		count = 0
		for _, end := range ends {
			count += int(end)
		}
		return count >= least, err
	})
	return count, err
}

// A clock gives the time of a pair's n-th tick.
type clock func(n int) time.Time

func liveClock(int) time.Time { return time.Now() }

// A backlog has about ten ticks of a pair in a second.
func backlogClock(n int) time.Time {
	return time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(n) * 100_000_007)
}

// ticksOf yields so many ticks of each of so many pairs.
func ticksOf(pairs, each int, at clock) iter.Seq[stream.Tick] {
	names, drawn := make([]string, pairs), returns(1<<18)
	for i := range names {
		names[i] = fmt.Sprintf("index/stock%05d", i)
	}
	return func(yield func(stream.Tick) bool) {
		for tick := range each {
			for i, name := range names {
				r := drawn[(tick+i*7919)%len(drawn)] // each pair has its own stretch of the market
				if !yield(stream.Tick{Pair: name, Time: at(tick), Seq: int64(tick), X: r[0], Y: r[1]}) {
					return
				}
			}
		}
	}
}
