// Bench measures cotail beside its peers, on the same seeded data in the same
// run, and prints the ratios. docs/reference/performance.md has the method.
//
//	go run ./bench [MEASURE…]
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
)

// A row is one line of the results.
type row struct {
	measure, cotail, peer, result, target string
	met                                   bool
}

type measure struct {
	name string
	run  func(context.Context, *workspace) ([]row, error)
}

var measures = []measure{
	{"tick", measureTick},
	{"drift", measureDrift},
	{"forecasts", measureForecasts},
	{"replay", measureReplay},
	{"checks", measureChecks},
	{"trades", measureTrades},
	{"cores", measureCores},
	{"service", measureService},
	{"latency", measureLatency},
	{"pairs", measurePairs},
	{"prices", measurePrices},
	{"live", measureLivePrices},
}

// bareCommand makes this program the bare Kafka loop, in a process of its own.
const bareCommand = "bare-loop"

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string) error {
	if len(args) == 4 && args[0] == bareCommand {
		return bareLoop(ctx, args[1], args[2], args[3])
	}
	chosen, err := choose(args)
	if err != nil {
		return err
	}
	w, err := openWorkspace(ctx)
	if err != nil {
		return err
	}
	defer w.close()

	fmt.Printf("%s, %s/%s, %d cores\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	fmt.Println("| Measure | cotail | Peer | Result | Target | Met |\n|---|---|---|---|---|---|")
	for _, m := range chosen {
		resetPeak()
		rows, err := m.run(ctx, w)
		if err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
		for _, r := range rows {
			met := map[bool]string{true: "yes", false: "no"}[r.met]
			if r.target == "" {
				met = ""
			}
			fmt.Printf("| %s |\n", strings.Join([]string{r.measure, r.cotail, r.peer, r.result, r.target, met}, " | "))
		}
	}
	return nil
}

// choose returns the measures that are named, or all.
func choose(names []string) ([]measure, error) {
	if len(names) == 0 {
		return measures, nil
	}
	var known []string
	for _, m := range measures {
		known = append(known, m.name)
	}
	var chosen []measure
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, fmt.Errorf("%q is not a measure; name any of %s, or none for all", name, strings.Join(known, ", "))
		}
		chosen = append(chosen, measures[i])
	}
	return chosen, nil
}

// median sorts the values and returns the middle one.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
