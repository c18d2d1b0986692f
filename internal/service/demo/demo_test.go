package demo

import (
	"bufio"
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/config"
	"cotail/internal/engine"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// The story is told by the tick, so this needs no clock.
func TestEachStressIsAlertedSoonAndNothingComesFirst(t *testing.T) {
	const interval = time.Second / ticksPerSecond
	start := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	settings, err := new(config.Config).Engine("")
	if err != nil {
		t.Fatal(err)
	}
	engines, fired := make(map[string]*engine.Engine), make(map[string]time.Duration)
	for _, p := range plots {
		engines[p.pair], _ = engine.New(p.pair, settings)
	}
	for tick := range newMarket(start, interval).ticks(-settings.TicksToFill(), cycle/2, func(string) {}) {
		out, err := engines[tick.Pair].Step(tick)
		if err != nil {
			t.Fatal(err)
		}
		for _, a := range out.Alerts {
			if _, before := fired[a.Pair]; !before && a.State == alerts.Firing {
				fired[a.Pair] = a.Time.Sub(start)
			}
		}
	}
	for _, p := range plots {
		at, ok := fired[p.pair]
		onset := time.Duration(p.stressAt) * interval
		if ok != (p.stressAt > 0) || ok && (at < onset || at > onset+10*time.Second) {
			t.Errorf("%s: fired %v, at %v; its stress begins at %v", p.pair, ok, at, onset)
		}
	}
}

func TestDemoShowsAnAlertAndStopsCleanly(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	screen, out := io.Pipe()
	go func() {
		out.CloseWithError(Run(ctx, Options{Config: new(config.Config), Rate: 400, Listener: listener, Out: out, Log: zap.NewNop()}))
	}()

	missing := map[string]bool{listener.Addr().String(): true, "MARKET    Now bonds": true, "ALERT     stocks/bonds": true, "ESTIMATES": true}
	lines := bufio.NewScanner(screen)
	for lines.Scan() {
		for text := range missing {
			if strings.Contains(lines.Text(), text) {
				delete(missing, text)
			}
		}
		if len(missing) == 0 {
			stop()
		}
	}
	if len(missing) > 0 || lines.Err() != nil {
		t.Errorf("the demo ended with %v, and never showed %v", lines.Err(), missing)
	}
}
