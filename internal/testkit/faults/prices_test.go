//go:build unix

package faults

import (
	"slices"
	"strings"
	"time"
)

// priceBacklog starts the service on trades that are all there already, and kills
// it once it has begun on them.
func priceBacklog(s *scenario) {
	p := newPriceScenario(s)
	p.sendTrades(p.rounds)
	_, replayed := p.replay("--book", s.name, "--book-estimates")
	if !slices.Equal(strings.Split(strings.TrimSpace(string(replayed)), "\n"), p.wantBookEstimates[s.name]) {
		s.Fatal("the book that the scenario expects is not that of monitor replay --book")
	}

	in := s.start()
	in.awaitReady()
	p.record()
	time.Sleep(s.moment(1500 * time.Millisecond))
	in.kill()
	s.start()
	p.finishTrades()
}

// pricesAndPositions sends trades live and changes the positions, while instances
// join, die and stall.
func pricesAndPositions(s *scenario) {
	p := newPriceScenario(s)
	first := s.start()
	first.awaitReady()
	p.record()
	p.sendTrades(300)

	cycles := size(1, 6)
	share := (p.rounds - p.sent) / cycles / 4
	for range cycles {
		var second *instance
		p.sendTradesDuring(share, func() { second = s.start() })
		second.awaitReady()
		p.sendTradesDuring(share, first.kill)
		p.awaitBook()

		// The change meets a rebalance, or an owner that is killed as it takes it.
		first = s.start()
		p.hold("y1", float64(1000+s.rand.IntN(9000)))
		if *full {
			time.Sleep(s.moment(400 * time.Millisecond))
			second.kill()
			second = s.start()
		}
		p.awaitBook()

		first.awaitReady()
		p.sendTradesDuring(share, second.freeze)
		p.awaitBook()
		p.hold("y0", -float64(s.rand.IntN(5000)))
		p.awaitBook()
		p.sendTradesDuring(share, second.thaw)
		second.stop()
	}
	p.finishTrades()
}
