//go:build unix

package faults

import (
	"context"
	"fmt"
	"hash/crc64"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

const (
	partitions = 4
	// waitLimit bounds every wait. It is there to end a hung test, not to time one.
	waitLimit = 2 * time.Minute
)

// A scenario is the setting of one test: a market, topics and a group of its own, and
// the instances of the service that it has started.
type scenario struct {
	*testing.T
	name, monitor, config string
	cluster               cluster
	client                *kgo.Client
	rand                  *rand.Rand

	// A scenario may change these before it calls open.
	histories []*history
	brokers   string
	session   time.Duration // 0 is the service's default
	options   string        // more lines of the kafka section

	rounds, sent int         // a round is one tick of each pair
	instances    []*instance // those that should be running
	started      int

	wantEstimates, wantAlerts   messages
	estimates, alerts, rejected *outputRecorder
	webhook                     *webhook
}

func newScenario(t *testing.T, name, monitor string, c cluster) *scenario {
	t.Helper()
	s := &scenario{
		T: t, name: name, monitor: monitor, cluster: c, brokers: c.Addr(),
		rand:    rand.New(rand.NewPCG(*seed, crc64.Checksum([]byte(name), crc64.MakeTable(crc64.ISO)))),
		session: size(2*time.Second, 0),
		rounds:  size(2000, 10_000),
	}
	s.histories = []*history{newHistory(s.rand.Uint64(), "x", 8, 0, s.rounds)}
	s.client = s.newClient()
	return s
}

func (s *scenario) topic(kind string) string { return s.name + "." + kind }

func (s *scenario) newClient(opts ...kgo.Opt) *kgo.Client {
	client, err := kgo.NewClient(append([]kgo.Opt{
		kgo.SeedBrokers(s.cluster.Addr()),
		kgo.DefaultProduceTopic(s.topic("ticks")),
		kgo.ProducerLinger(0),
		kgo.MetadataMinAge(100 * time.Millisecond),
		kgo.UnknownTopicRetries(-1),
		// So that a frozen broker holds up the test less than it does the service.
		kgo.RequestTimeoutOverhead(s.cluster.requestTimeout()),
		kgo.ProduceRequestTimeout(s.cluster.requestTimeout()),
		kgo.FetchMaxWait(500 * time.Millisecond),
		kgo.RetryBackoffFn(func(int) time.Duration { return 100 * time.Millisecond }),
	}, opts...)...)
	s.must(err)
	s.Cleanup(client.Close)
	return client
}

// open starts the first instance, which creates the topics, and gives it the
// ticks that come before the rounds.
func (s *scenario) open() *instance {
	s.startWebhook()
	s.writeConfig(s.options)
	s.replay()

	first := s.start()
	first.awaitReady()
	s.estimates, s.alerts, s.rejected = s.recordOutput("estimates"), s.recordOutput("alerts"), s.recordOutput("rejected")
	for _, h := range s.histories {
		var earlier []tick
		for _, row := range h.rows[:len(h.rows)-s.rounds] {
			earlier = append(earlier, row...)
		}
		s.must(produce(s.Context(), s.client, earlier))
	}
	return first
}

// take returns the ticks of the next n rounds, for the caller to send.
func (s *scenario) take(n int) (ticks []tick) {
	for range min(n, s.rounds-s.sent) {
		for _, h := range s.histories {
			ticks = append(ticks, h.rows[len(h.rows)-s.rounds+s.sent]...)
		}
		s.sent++
	}
	return ticks
}

// share returns a random number of rounds: from half to the whole of one n-th.
func (s *scenario) share(n int) int { return s.rounds/n - s.rand.IntN(s.rounds/n/2) }

// moment returns a random duration under d.
func (s *scenario) moment(d time.Duration) time.Duration {
	return time.Duration(s.rand.Int64N(int64(d)))
}

func (s *scenario) send(rounds int) {
	s.Helper()
	s.must(produce(s.Context(), s.client, s.take(rounds)))
}

// sendDuring spreads rounds over a second, and calls fault at a random moment of it.
func (s *scenario) sendDuring(rounds int, fault func()) {
	s.Helper()
	const span, steps = time.Second, 50
	ticks := s.take(rounds)
	ctx, cancel := context.WithCancel(s.Context())
	var (
		sending sync.WaitGroup
		err     error
	)
	defer sending.Wait()
	defer cancel() // fault may end the test
	sending.Go(func() {
		for i := 0; i < steps && err == nil; i++ {
			err = produce(ctx, s.client, ticks[len(ticks)*i/steps:len(ticks)*(i+1)/steps])
			time.Sleep(span / steps)
		}
	})
	time.Sleep(s.moment(span))
	fault()
	sending.Wait()
	s.must(err)
}

func produce(ctx context.Context, client *kgo.Client, ticks []tick) error {
	ctx, cancel := context.WithTimeout(ctx, 2*waitLimit) // it may have to outlast an outage
	defer cancel()
	records := make([]*kgo.Record, len(ticks))
	for i, t := range ticks {
		records[i] = &kgo.Record{Key: []byte(t.Pair), Value: t.encode()}
	}
	return client.ProduceSync(ctx, records...).FirstErr()
}

// awaitOutput waits for every pair's estimate of the last round sent.
func (s *scenario) awaitOutput() {
	s.Helper()
	s.await(fmt.Sprintf("the estimates of round %d", s.sent-1), func() bool {
		for pair, want := range s.wantEstimates {
			if roundOf(want[0]) < s.sent && s.estimates.newestRound(pair) < s.sent-1 {
				return false
			}
		}
		return true
	})
}

// finish sends the remaining ticks, stops the service and compares its output.
func (s *scenario) finish() {
	s.Helper()
	s.send(s.rounds)
	s.awaitOutput()
	s.awaitCheckpoints() // a checkpoint follows all the output of its ticks
	if _, err := compare(s.alerts.all(), s.wantAlerts); err == nil {
		s.awaitDelivery()
	}
	s.stopAll()
	estimates, err := compare(s.estimates.all(), s.wantEstimates)
	if err != nil {
		s.Fatalf("estimates: %v", err)
	}
	alerts, err := compare(s.alerts.all(), s.wantAlerts)
	if err != nil {
		s.Fatalf("alerts: %v", err)
	}
	posts, err := compare(s.webhook.all(), s.wantDelivered())
	if err != nil {
		s.Fatalf("webhook: %v", err)
	}
	s.Logf("%d estimates (%d repeats) and %d alerts (%d repeats in the topic, %d at the webhook) equal the replay's",
		s.wantEstimates.count(), estimates, s.wantAlerts.count(), alerts, posts)
}

// finishClean is finish for a scenario in which every tick is good.
func (s *scenario) finishClean() {
	s.Helper()
	s.finish()
	if _, err := compare(s.rejected.all(), nil); err != nil {
		s.Errorf("rejected ticks: %v", err)
	}
}

// await waits for a condition, and meanwhile lets no instance end by itself.
func (s *scenario) await(what string, done func() bool) {
	s.Helper()
	for deadline := time.Now().Add(waitLimit); !done(); time.Sleep(50 * time.Millisecond) {
		for _, in := range s.instances {
			if state := in.Exited(); state != nil {
				s.Fatalf("waiting for %s: %s ended with %v", what, in.name, state)
			}
		}
		if time.Now().After(deadline) {
			s.Fatalf("waited %v for %s", waitLimit, what)
		}
	}
}

func (s *scenario) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}
