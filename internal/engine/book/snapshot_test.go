package book_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/internal/engine/book"
)

func snapshot(t *testing.T, b *book.Book) []byte {
	t.Helper()
	data, err := b.Snapshot()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func restore(t *testing.T, b *book.Book, s book.Settings) (*book.Book, engine.Changes) {
	t.Helper()
	restored, changes, err := book.Restore(snapshot(t, b), s)
	if err != nil {
		t.Fatal(err)
	}
	return restored, changes
}

func jumpRule(every float64) book.Rule {
	return book.Rule{Name: "jump", When: book.WhenJump, Severity: alerts.Warning, FalseAlarmEvery: every}
}

func limitRule(when string, level float64) book.Rule {
	return book.Rule{Name: "limit", When: when, Severity: alerts.Critical, Threshold: level, Clear: level}
}

func randomPositions(rng *rand.Rand) (positions []book.Position) {
	for _, symbol := range []string{"X", "M00", "M01", "m02", "M03", "M04", "NONE"} {
		switch rng.IntN(3) {
		case 0:
			positions = append(positions, value(symbol, 1e4*rng.NormFloat64()))
		case 1:
			positions = append(positions, book.Position{Symbol: symbol, Quantity: 100 * rng.NormFloat64()})
		}
	}
	return positions[:rng.IntN(len(positions)+1)]
}

func TestARestoredBookEqualsAnUnbrokenOne(t *testing.T) {
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 1))
		limit := limitRule("book_es", 400)
		limit.ForTicks = 3
		s := settings(80, jumpRule(60), limit)
		m := newMarket(seed, 5, 0.2, 0.9, 400)
		m.absent = func(tick, member int) bool { // a joiner, one that leaves and returns, a halt, and a thin one
			return []bool{false, tick < 150, tick > 200 && tick < 330, tick%170 > 150, rng.IntN(3) == 0}[member]
		}
		unbroken, broken, fired := newBook(t, s), newBook(t, s), 0
		for tick := range 600 {
			var want, got book.Output
			if rng.IntN(25) == 0 {
				positions := randomPositions(rng)
				want, got = setPositions(t, unbroken, positions...), setPositions(t, broken, positions...)
			} else {
				row := m.next()
				row.WarmUp = tick < 200
				want, got = step(t, unbroken, row), step(t, broken, row)
			}
			if encode(t, got) != encode(t, want) {
				t.Fatalf("seed %d, tick %d: restored\n%s\nunbroken\n%s", seed, tick, encode(t, got), encode(t, want))
			}
			fired += len(want.Alerts)
			if rng.IntN(6) == 0 {
				var changes engine.Changes
				broken, changes = restore(t, broken, s)
				if len(changes.Notes)+len(changes.Alerts) > 0 || encode(t, broken.Latest()) != encode(t, unbroken.Latest()) {
					t.Fatalf("seed %d, tick %d: %+v, and\n%s\nfor\n%s", seed, tick, changes, encode(t, broken.Latest()), encode(t, unbroken.Latest()))
				}
			}
		}
		if fired == 0 || !slices.Equal(snapshot(t, broken), snapshot(t, unbroken)) {
			t.Errorf("seed %d: %d alerts; the last snapshots must be the same", seed, fired)
		}
	}
}

func TestNewSettingsKeepWhatStillApplies(t *testing.T) {
	limit := limitRule("book_es", 10)
	otherX := settings(100, limit)
	otherX.X = "M01"
	for name, c := range map[string]struct {
		settings     book.Settings
		reason, note string
		estimate     bool
	}{
		"a higher threshold": {settings(100, limitRule("book_es", 11)), "", "", true},
		"no rule":            {settings(100, jumpRule(5000)), "removed", "", true},
		"another figure":     {settings(100, limitRule("book_var", 10)), "something else", "", true},
		"a smaller window":   {settings(50, limit), "", "shrank", true},
		"a larger window":    {settings(300, limit), "fill again", "grew", false},
		"another X":          {otherX, "fill again", "afresh", false},
	} {
		t.Run(name, func(t *testing.T) {
			m, old := steadyMarket(1, 3), newBook(t, settings(100, limit), value("M00", 1e4))
			run(t, old, m.rows(200))
			b, changes := restore(t, old, c.settings)
			if c.reason == "" && (len(changes.Alerts) > 0 || len(b.Firing()) != 1) {
				t.Errorf("the alert did not go on: %+v", changes.Alerts)
			}
			if c.reason != "" && (len(changes.Alerts) != 1 || !changes.Alerts[0].Withdrawn || changes.Alerts[0].ID != old.Firing()[0].ID ||
				!strings.Contains(changes.Alerts[0].Reason, c.reason)) {
				t.Errorf("the alert should be withdrawn for %q: %+v", c.reason, changes.Alerts)
			}
			if notes := strings.Join(changes.Notes, "\n"); !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("the notes are %q, want %q", notes, c.note)
			}
			if out := step(t, b, m.next()); (out.Estimate != nil && out.Estimate.ES > 0) != c.estimate {
				t.Errorf("the next estimate is %+v", out.Estimate)
			}
			run(t, b, m.rows(300))
			if e := b.Latest(); !(e.ES > 0 && near(e.Contributions[0].ES, e.ES, 1e-9)) {
				t.Errorf("once the window is full: %s", encode(t, e))
			}
		})
	}
}

func TestADamagedSnapshotIsRefused(t *testing.T) {
	s := settings(20)
	b := newBook(t, s, value("M00", 1))
	run(t, b, steadyMarket(1, 1).rows(80))
	data := snapshot(t, b)
	for size := 0; size < len(data); size += 7 {
		if _, _, err := book.Restore(data[:size], s); err == nil {
			t.Fatalf("%d of %d bytes were restored", size, len(data))
		}
	}
	if _, _, err := book.Restore(append([]byte{2}, data[1:]...), s); !errors.Is(err, engine.ErrNewerFormat) {
		t.Errorf("a newer format gives %v", err)
	}
	impossible := strings.Replace(string(data), `"ticks":79`, `"ticks":-9`, 1)
	if _, _, err := book.Restore([]byte(impossible), s); err == nil {
		t.Error("a negative count of ticks was restored")
	}
}
