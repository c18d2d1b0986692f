//go:build unix

package faults

import (
	"fmt"
	"net/http"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"cotail/internal/testkit/testenv"
)

// resumeWithin is how much later than a kcat producer the estimates may resume.
const resumeWithin = 10 * time.Second

var appendTime = map[string]string{"message.timestamp.type": "LogAppendTime"}

// bootstrapBrokerKilled kills the group's coordinator, which is also the only
// broker that the instance was told of.
func bootstrapBrokerKilled(s *scenario, nodes *threeNodes) {
	victim := nodes.Cluster[s.coordinator()]
	s.brokers = victim.Addr()
	in := s.failOver(nodes, victim.Kill)
	if rebalances := in.metric("cotail_rebalances_total"); rebalances != 1 {
		s.Errorf("the instance lost its place in the group: %v assignments", rebalances)
	}
	s.finishClean()
	s.must(victim.Start(s.Context()))
}

// firstBrokerFrozen freezes the coordinator, which is also listed first, and starts
// a second instance meanwhile.
func firstBrokerFrozen(s *scenario, nodes *threeNodes) {
	id := s.coordinator()
	victim := nodes.Cluster[id]
	s.brokers = nodes.addresses(id)
	thaw := func() { s.must(victim.Signal(syscall.SIGCONT)) }
	defer thaw()

	first := s.failOver(nodes, func() { s.must(victim.Signal(syscall.SIGSTOP)) })
	s.awaitSharing(first, s.start())
	s.sendDuring(s.share(4), thaw)
	s.finishClean()
}

// failOver breaks a broker under a running instance and a running kcat, and compares
// how soon each has written to every partition again, by the brokers' own clock.
func (s *scenario) failOver(nodes *threeNodes, fault func()) *instance {
	s.createTopic("estimates", appendTime)
	s.createTopic("probe", appendTime)
	in, estimates, probes := s.open(), s.recordTimes("estimates"), s.recordTimes("probe")
	sendProbes := s.startKcat(nodes.addresses(0))
	s.send(s.rounds / 4)
	s.awaitOutput()
	sendProbes()
	s.await("kcat's first records", func() bool { return probes.after(time.Time{}) == probeRecords })

	fault()
	began := time.Now()
	sendProbes()
	sent := make(chan error, 1)
	go func(ticks []tick) { sent <- produce(s.Context(), s.client, ticks) }(s.take(1))
	in.awaitStatus("/readyz", http.StatusServiceUnavailable)
	s.must(<-sent)
	s.await("an estimate of each pair", func() bool { return estimates.after(began) >= s.histories[0].ys })
	resumed := estimates.latest().Sub(began)

	// Once kcat has taken longer, its figure is only of interest.
	s.await("kcat", func() bool { return probes.after(began) >= probeRecords || time.Since(began) > resumed+resumeWithin })
	if probes.after(began) < probeRecords {
		s.Logf("estimates resumed after %.1f s; kcat had not after %.1f s", resumed.Seconds(), time.Since(began).Seconds())
	} else {
		kcat := probes.latest().Sub(began)
		s.Logf("estimates resumed after %.1f s, and kcat after %.1f s", resumed.Seconds(), kcat.Seconds())
		if resumed > kcat+resumeWithin {
			s.Errorf("that is over %v later", resumeWithin)
		}
	}
	in.awaitReady()
	return in
}

const probeRecords = 32 // enough keys for every partition

// startKcat runs a producer with its default settings, until the scenario ends.
func (s *scenario) startKcat(brokers string) (send func()) {
	cmd := exec.CommandContext(s.Context(), testenv.Program(s.T, "kcat"), "-P", "-E", "-b", brokers, "-t", s.topic("probe"), "-K:")
	input, err := cmd.StdinPipe()
	s.must(err)
	s.must(cmd.Start())
	s.Cleanup(func() { _ = cmd.Wait() }) // it has been killed
	return func() {
		const block = 1024 // kcat reads its input in blocks of this size
		for key := range probeRecords {
			_, err := fmt.Fprintf(input, "%02d:%s\n", key, strings.Repeat("x", block-4))
			s.must(err)
		}
	}
}

// A timeRecorder keeps the timestamps of a topic's records.
type timeRecorder struct {
	recorder
	times []time.Time
}

func (s *scenario) recordTimes(kind string) *timeRecorder {
	t := new(timeRecorder)
	t.follow(s, kind, func(records []*kgo.Record) {
		for _, r := range records {
			t.times = append(t.times, r.Timestamp)
		}
	})
	return t
}

func (t *timeRecorder) after(moment time.Time) (count int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, at := range t.times {
		if !at.Before(moment.Truncate(time.Millisecond)) {
			count++
		}
	}
	return count
}

func (t *timeRecorder) latest() (latest time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, at := range t.times {
		if at.After(latest) {
			latest = at
		}
	}
	return latest
}

// rollingRestart stops and starts each broker in turn, under two instances.
func rollingRestart(s *scenario, nodes *threeNodes) {
	s.awaitSharing(s.openWithTicks(), s.start())
	for _, node := range nodes.Cluster {
		s.sendDuring(s.share(8), func() { s.must(node.Stop()) })
		s.awaitOutput()
		s.sendDuring(s.share(8), func() { s.must(node.Start(s.Context())) })
		s.awaitInSync()
	}
	s.finishClean()
}

func (s *scenario) openWithTicks() *instance {
	in := s.open()
	s.send(s.rounds / 5)
	return in
}

// uncleanElection loses a thousand ticks that were processed, while no instance
// runs, and then writes more than that in their place.
func uncleanElection(s *scenario, nodes *threeNodes) {
	const lost = 1000
	leader, follower := nodes.Cluster[1], nodes.Cluster[2]
	s.createTopic("ticks", map[string]string{"min.insync.replicas": "1", "unclean.leader.election.enable": "true"}, 1, 2)
	in := s.openWithTicks()
	s.must(follower.Stop())
	s.send(lost / s.histories[0].ys)
	s.awaitCheckpoints()
	in.stop()

	leader.Kill()
	s.must(follower.Start(s.Context()))
	s.await("the follower to lead", func() bool {
		s.electLeaders(uncleanElectionType)
		topic, err := s.describe(s.topic("ticks"))
		return err == nil && topic.Partitions[0].Leader == 2
	})
	s.client = s.newClient() // the old one's sequence numbers are those of the lost ticks
	s.send(s.rounds / 4)
	s.must(leader.Start(s.Context()))

	in = s.start()
	s.awaitOutput()
	if counted := in.metric("cotail_lost_ticks_total"); counted != lost || !in.logged("warn", "unclean leader election") {
		s.Errorf("%v ticks are counted as lost, want %d and a warning", counted, lost)
	}
	s.finishClean()
}
