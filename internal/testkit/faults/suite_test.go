//go:build unix

package faults

import (
	"flag"
	"testing"

	"golang.org/x/sync/errgroup"

	"cotail/internal/testkit/testenv"
)

var (
	brokerName = flag.String("broker", "kfake", "kfake; or apache (one node) or cluster (three), which need Java and Maven")
	full       = flag.Bool("full", false, "more faults and ticks, and the default session timeout")
	seed       = flag.Uint64("seed", 1, "picks the market and the moments of the faults")
)

// size returns one figure for the short pass and another for the full suite.
func size[T any](short, long T) T {
	if *full {
		return long
	}
	return short
}

var scenarios = []struct {
	name  string
	run   func(*scenario)
	alone bool // it disturbs a broker that others share
}{
	{name: "Kills", run: kills},
	{name: "Takeover", run: takeover},
	{name: "Freeze", run: freeze},
	{name: "Compaction", run: compaction},
	{name: "RecreatedTopic", run: recreatedTopic},
	{name: "Producers", run: producers},
	{name: "BadTicks", run: badTicks},
	{name: "AddedPartitions", run: addedPartitions},
	{name: "LostTicks", run: lostTicks},
	{name: "LostStateIsNoticed", run: lostState},
	{name: "Reset", run: reset},
	{name: "Reload", run: reload},
	{name: "PriceBacklog", run: priceBacklog},
	{name: "PricesAndPositions", run: pricesAndPositions},
	{name: "Security", run: security},
	{name: "BrokerRestart", run: brokerRestart, alone: true},
}

func TestFaults(t *testing.T) {
	if testing.Short() {
		t.Skip("starts many processes")
	}
	monitor := testenv.Monitor(t)
	var apache cluster
	switch *brokerName {
	case "kfake":
	case "apache":
		apache = startApache(t)
	case "cluster":
		runOnThreeNodes(t, monitor)
		return
	default:
		t.Fatalf("-broker=%s: use kfake, apache or cluster", *brokerName)
	}
	t.Logf("-broker=%s -full=%t -seed=%d", *brokerName, *full, *seed)

	// A scenario mostly waits, so more run at once than there are cores.
	var running errgroup.Group
	running.SetLimit(4)
	for _, test := range scenarios {
		if test.alone && apache != nil {
			_ = running.Wait() // failures go to t
		}
		running.Go(func() error {
			t.Run(test.name, func(t *testing.T) {
				c := apache
				if c == nil {
					c = startEmbedded(t)
				}
				test.run(newScenario(t, test.name, monitor, c))
			})
			return nil
		})
	}
	_ = running.Wait()
}
