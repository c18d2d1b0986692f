package engine_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/window"
)

func snapshot(tb testing.TB, e *engine.Engine) []byte {
	tb.Helper()
	data, err := e.Snapshot()
	must(tb, err)
	return data
}

// text is exact: a float's shortest form tells it from every other.
func text(tb testing.TB, v any) string {
	tb.Helper()
	data, err := json.Marshal(v)
	must(tb, err)
	return string(data)
}

// roughen adds what a real feed brings: warm-up, a coarse price grid and a halt.
func roughen(rng *rand.Rand, ticks []engine.Tick) {
	warmUp, halt, grid := rng.IntN(len(ticks)/2), rng.IntN(2*len(ticks)), []float64{1e-9, 2e-3}[rng.IntN(2)]
	for i := range ticks {
		t := &ticks[i]
		t.WarmUp = i < warmUp || i%500 < 40
		t.X, t.Y = math.Round(t.X/grid)*grid, math.Round(t.Y/grid)*grid
		if i >= halt && i < halt+200 {
			t.Y = 0
		}
	}
}

func TestARestoreAtAnyTickChangesNoOutput(t *testing.T) {
	fired := map[string]int{}
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 0))
		s := everyRule(40 + rng.IntN(120))
		s.Filter = []window.Filter{window.Adaptive, window.EWMA, window.NoFilter}[seed%3]
		// Without a filter these figures repeat, and a digest's sort meets ties.
		s.Rules = append(s.Rules, alerts.Rule{Name: "ties", Severity: alerts.Info,
			When: alerts.Level{Field: field("tdc_empirical"), Threshold: 70, Clear: 60, Percentile: true}})
		ticks := breakingHedge(seed, 2000, 600+rng.IntN(800))
		roughen(rng, ticks)

		unbroken, broken := newEngine(t, s, nil), newEngine(t, s, nil)
		for i, tick := range ticks {
			if seed == 0 && i < 450 || rng.IntN(60) == 0 {
				restored, changes, err := engine.Restore(snapshot(t, broken), s)
				must(t, err)
				if broken = restored; changes.Notes != nil || changes.Alerts != nil {
					t.Fatalf("seed %d, tick %d: the same settings gave %+v", seed, i, changes)
				}
				if got, want := text(t, broken.Status()), text(t, unbroken.Status()); got != want {
					t.Fatalf("seed %d, tick %d: the status is\n%s, want\n%s", seed, i, got, want)
				}
			}
			want, err := unbroken.Step(tick)
			must(t, err)
			got, err := broken.Step(tick)
			must(t, err)
			if want.Reading != nil && !bytes.Equal(got.Reading.AppendJSON(nil), want.Reading.AppendJSON(nil)) || text(t, got.Alerts) != text(t, want.Alerts) {
				t.Fatalf("seed %d, tick %d: got\n%s, want\n%s", seed, i, text(t, got), text(t, want))
			}
			for _, a := range want.Alerts {
				fired[a.Rule]++
			}
		}
		if !bytes.Equal(snapshot(t, broken), snapshot(t, unbroken)) {
			t.Errorf("seed %d: the last snapshots differ", seed)
		}
	}
	if len(fired) != 6 {
		t.Errorf("only these rules were put to the test: %v", fired)
	}
}

// testdata/snapshot-v1.bin was written by the first release, under everyRule(200).
// Never write it anew: it stands for the checkpoints that users hold.
func TestTheFirstFormatOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/snapshot-v1.bin")
	must(t, err)
	e, changes, err := engine.Restore(data, everyRule(200))
	must(t, err)
	status := e.Status()
	if changes.Notes != nil || changes.Alerts != nil || status.Pair != "x/y" || status.Ticks != 758 || status.Detector == 0 {
		t.Fatalf("got %+v with %+v", status, changes)
	}
	if tdc := status.Reading.TDC; math.Abs(tdc-0.2051115930) > 1e-9 {
		t.Errorf("tdc is %.10f", tdc)
	}
	if got, want := rulesOf(status.Firing), []string{"jump", "level", "record", "crash"}; !slices.Equal(got, want) {
		t.Errorf("firing: %v, want %v", got, want)
	}

	// The hedge holds again, and each stored alert ends under its own id.
	calm := breakingHedge(9, 1000, 0)
	for i := range calm {
		calm[i].Time = calm[i].Time.AddDate(1, 0, 0)
	}
	later := step(t, e, calm)
	for _, a := range status.Firing {
		if !slices.ContainsFunc(later, func(b alerts.Alert) bool { return b.ID == a.ID && b.State == alerts.Resolved }) {
			t.Errorf("%s was never resolved", a.Rule)
		}
	}
}

func rulesOf(list []alerts.Alert) (rules []string) {
	for _, a := range list {
		rules = append(rules, a.Rule)
	}
	return rules
}

func TestADamagedSnapshotIsRefused(t *testing.T) {
	s := everyRule(200)
	good := snapshot(t, newEngine(t, s, turbulence(t)))
	swap := func(old, with string) []byte {
		if len(old) != len(with) || !bytes.Contains(good, []byte(old)) {
			t.Fatalf("cannot swap %s", old)
		}
		return bytes.Replace(good, []byte(old), []byte(with), 1)
	}
	for name, data := range map[string][]byte{
		"empty":           nil,
		"cut short":       good[:len(good)-3],
		"half a header":   good[:100],
		"a NaN tick":      append(slices.Clone(good[:len(good)-8]), bytes.Repeat([]byte{0xff}, 8)...),
		"a rule twice":    swap(`"name":"drop"`, `"name":"jump"`),
		"a closed alert":  swap(`"state":"firing"`, `"state":"closed"`),
		"no limit":        swap(`"limit":`, `"other":`),
		"no list":         swap(`"rules":[`, `"rules":{`),
		"unknown filter":  swap(`"filter":"ewma"`, `"filter":"arma"`),
		"marks not bytes": swap(`"marks":"`, `"marks":'`),
	} {
		if _, _, err := engine.Restore(data, s); err == nil || errors.Is(err, engine.ErrNewerFormat) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, _, err := engine.Restore(append([]byte{3}, good[1:]...), s); !errors.Is(err, engine.ErrNewerFormat) {
		t.Errorf("a later format: got %v", err)
	}
}

// FuzzRestore checks that whatever is restored can run, and be restored again.
func FuzzRestore(f *testing.F) {
	s := everyRule(20)
	s.K, s.KAlpha = 4, 4
	ticks := breakingHedge(5, 400, 330)
	for _, count := range []int{0, 40, 100, 400} {
		f.Add(snapshot(f, newEngine(f, s, ticks[:count])))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		e, changes, err := engine.Restore(data, s)
		if err != nil {
			return
		}
		last := e.Status().Time
		if last.Year() < 1 || last.Year() > 9000 {
			return
		}
		text(t, changes)
		for i, tick := range ticks[:130] {
			tick.Time = last.Add(time.Duration(i+1) * time.Second)
			text(t, step(t, e, []engine.Tick{tick}))
		}
		_, _, err = engine.Restore(snapshot(t, e), s)
		must(t, err)
	})
}
