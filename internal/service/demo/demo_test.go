package demo

import (
	"bufio"
	"context"
	"io"
	"math"
	"net"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/config"
	"cotail/internal/engine/book"
	"cotail/internal/marketdata/returns"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// The market goes by the bar, so this needs no clock.
func TestTheCrisisRaisesAnAlertSoonAndNothingComesFirst(t *testing.T) {
	d := &demo{Options: Options{Config: new(config.Config)}}
	past, err := d.barsOfHistory()
	if err != nil {
		t.Fatal(err)
	}
	settings, _ := d.Config.BookSettings(bookName, index)
	b, err := book.New(bookName, settings)
	if err != nil {
		t.Fatal(err)
	}
	start, interval := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC), d.interval()
	bars, aligner := returns.NewBars(int64(interval)), returns.Aligner{X: index}
	for p := range newMarket(start, interval).bars(-past, crisisEnds, func(string) {}) {
		bars.Add(returns.Bar{Symbol: p.Symbol, Time: p.Time, Price: p.Value})
	}
	var got []alerts.Alert
	for _, closed := range bars.Close(math.MaxInt64) {
		row, _ := aligner.Next(closed)
		out, err := b.Step(row)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, out.Alerts...)
	}
	onset := start.Add(crisisBegins * interval)
	if len(got) == 0 || got[0].Time.Before(onset) || got[0].Time.After(onset.Add(6*time.Second)) {
		t.Errorf("the crisis begins at %v, and the alerts are %+v", onset, got)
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
		out.CloseWithError(Run(ctx, Options{Config: new(config.Config), Rate: 1000, Listener: listener, Out: out, Log: zap.NewNop()}))
	}()

	missing := map[string]bool{listener.Addr().String(): true, "MARKET    Now everything": true, "ALERT     demo": true, "expected shortfall": true, "TECH ": true}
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
