//go:build unix

package faults

import (
	"net/http"
	"time"
)

// kills ends one instance after another with kill -9: while it works, while it
// starts, and between the records of a checkpoint.
func kills(s *scenario) {
	// Small windows fit one write to Kafka, which happens whole or not at all.
	s.histories = append(s.histories, newHistory(s.rand.Uint64(), "large", 2, 100_100, s.rounds))
	s.session = 2 * time.Second // each successor waits this long
	random, aimed := size(1, 20), size(1, 5)
	proxy := s.startProxy()
	s.brokers = proxy.addr

	in := s.open()
	state := s.recordState()
	for i := range random {
		s.send(1)
		s.awaitOutput()
		s.sendDuring(s.share(random+1), in.kill)
		in = s.start()
		if i%4 == 0 {
			time.Sleep(s.moment(s.session * 5 / 4)) // as it joins, restores or catches up
			in.kill()
			in = s.start()
		}
	}
	for range aimed {
		s.send(1)
		s.awaitOutput()
		s.awaitCheckpoints()
		_, before := state.counts()
		cut := proxy.filter.Load()
		cut.cutAfter(1 + s.rand.IntN(2)) // a window of 1.6 MB takes three
		s.send(1)
		s.await("part of a checkpoint to be written", func() bool {
			_, unfinished := state.counts()
			return cut.isCut() && unfinished > before
		})
		in.kill()
		s.deleteTicks(s.committed()) // so that only the checkpoint before can serve
		proxy.filter.Store(new(filter))
		in = s.start()
	}
	s.finishClean()

	// Nothing is running now, so what lacks a manifest always will.
	_, torn := state.counts()
	s.Logf("%d kills left %d checkpoints with snapshots and no manifest", s.started-1, torn)
	if torn < aimed {
		s.Errorf("%d kills were aimed at a checkpoint", aimed)
	}
}

// takeover adds a second instance and kills the first.
func takeover(s *scenario) {
	const promised = 20 * time.Second
	first := s.open()
	s.send(s.share(3))
	for range size(1, 3) {
		var second *instance
		s.sendDuring(s.share(12), func() { second = s.start() })
		s.awaitSharing(first, second)

		var died time.Time
		s.sendDuring(s.share(12), func() {
			first.kill()
			died = time.Now()
		})
		s.send(1)
		s.awaitOutput()
		took := time.Since(died)
		s.Logf("every pair was up to date again %.1f s after the kill", took.Seconds())
		if took > promised {
			s.Errorf("the takeover took over %v", promised)
		}
		first = second
	}
	s.finishClean()
}

// freeze stalls an instance until the other has taken its partitions and moved on.
// When it wakes it still has ticks in hand, and old state to write.
func freeze(s *scenario) {
	proxy := s.startProxy()
	s.brokers = proxy.addr
	frozen := s.open()
	s.send(s.share(4))
	other := s.start()
	stall := func() {
		s.awaitSharing(frozen, other)
		s.sendDuring(s.share(12), frozen.freeze)
		s.send(s.share(12))
		s.awaitOutput()
		s.awaitCheckpoints()
	}
	for range size(0, 2) {
		stall()
		s.sendDuring(s.share(20), frozen.thaw)
		frozen, other = other, frozen
	}

	// The worst case: what it writes on waking is the last word in the state topic,
	// the ticks that it slept through are gone, and it is slow to learn that it was replaced.
	stall()
	other.kill()
	s.deleteTicks(s.committed())
	s.send(s.share(20))
	proxy.filter.Load().holdHeartbeats(time.Second)
	frozen.thaw()
	s.finishClean()
}

// brokerRestart takes the broker away from under a running instance.
func brokerRestart(s *scenario) {
	in := s.open()
	outages := []func(){func() { s.must(s.cluster.Stop()) }}
	if apache, ok := s.cluster.(apacheKafka); ok && *full {
		outages = append(outages, apache.Kill)
	}
	for _, begin := range outages {
		s.send(s.share(4))
		s.sendDuring(s.share(5), func() {
			begin()
			in.awaitStatus("/readyz", http.StatusServiceUnavailable)
			in.awaitStatus("/healthz", http.StatusOK)
			s.must(s.cluster.Start(s.Context()))
		})
		in.awaitReady()
		s.awaitOutput()
	}
	s.finishClean()
}
