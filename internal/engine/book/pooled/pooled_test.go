package pooled_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cotail/internal/engine/book/pooled"
)

const size = 500

// A market has heavy tails, and each member's correlation with X is its loading.
type market struct {
	rng      *rand.Rand
	pool     *pooled.Pool
	loadings []float64 // NaN for a halted member
	scale    float64
	sums     pooled.CUSUM
	firing   bool
	tick     int64
}

func newMarket(seed uint64, loadings ...float64) *market {
	m := &market{rng: rand.New(rand.NewPCG(seed, 2)), pool: pooled.New(size), loadings: loadings, scale: 0.01}
	for i := range loadings {
		m.pool.Insert(i)
	}
	for range size + 30 {
		m.pool.Push(m.draw())
	}
	return m
}

func (m *market) draw() (float64, []float64) {
	mix, x := m.scale/math.Sqrt(m.rng.ExpFloat64()+m.rng.ExpFloat64()), m.rng.NormFloat64()
	members := make([]float64, len(m.loadings))
	for i, rho := range m.loadings {
		if !math.IsNaN(rho) {
			members[i] = mix * (rho*x + math.Sqrt(1-rho*rho)*m.rng.NormFloat64())
		}
	}
	return mix * x, members
}

// firesWithin runs until an alert fires.
func (m *market) firesWithin(ticks int) bool {
	for range ticks {
		m.tick++
		if e, ok := m.pool.Push(m.draw()); ok {
			m.firing = m.sums.Step(e, m.tick, pooled.LimitFor(5000, size), m.firing)
		}
		if m.firing {
			return true
		}
	}
	return false
}

func loadings(longs int, rho float64, hedges int) []float64 {
	return slices.Concat(slices.Repeat([]float64{rho}, longs), slices.Repeat([]float64{-0.6}, hedges))
}

func fill(values []float64, v float64) {
	for i := range values {
		values[i] = v
	}
}

// Of 20 runs of 150 ticks, chance alone makes 0.6 fire.
func TestOnlyARiseInDependenceIsAJump(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*market)
		jump   bool
	}{
		"members tighten":    {func(m *market) { fill(m.loadings[:8], 0.9) }, true},
		"hedges fail":        {func(m *market) { fill(m.loadings[8:], 0.3) }, true},
		"hedges tighten":     {func(m *market) { fill(m.loadings[8:], -0.9) }, false},
		"members loosen":     {func(m *market) { fill(m.loadings[:8], 0.3) }, false},
		"volatility rises":   {func(m *market) { m.scale *= 10 }, false},
		"hedges halt":        {func(m *market) { fill(m.loadings[8:], math.NaN()) }, false},
		"most members halt":  {func(m *market) { fill(m.loadings[2:], math.NaN()) }, false},
		"every member halts": {func(m *market) { fill(m.loadings, math.NaN()) }, false},
		"hedges leave": {func(m *market) {
			for len(m.loadings) > 8 {
				m.pool.Delete(8)
				m.loadings = m.loadings[:len(m.loadings)-1]
			}
		}, false},
		"tight members join": {func(m *market) {
			for range 12 {
				m.pool.Insert(0)
				m.loadings = slices.Insert(m.loadings, 0, 0.9)
			}
			for range 200 { // they count once they have half of a window
				m.pool.Push(m.draw())
			}
		}, false},
	} {
		fired := 0
		for seed := range uint64(20) {
			m := newMarket(seed, loadings(8, 0.6, 4)...)
			c.change(m)
			if m.firesWithin(150) {
				fired++
			}
		}
		if c.jump && fired < 17 || !c.jump && fired > 3 {
			t.Errorf("%s: %d of 20 runs fired", name, fired)
		}
	}
}

func TestABookThatBeginsToTradeThinlyIsStillWatched(t *testing.T) {
	m := newMarket(3, loadings(12, 0.4, 0)...)
	thin := func(rho float64) {
		for i := range m.loadings {
			m.loadings[i] = []float64{rho, rho, math.NaN()}[m.rng.IntN(3)]
		}
	}
	for range 2 * size {
		thin(0.4)
		m.pool.Push(m.draw())
	}
	// The highest rank among some 250 falls scores 1.97, and among 25 only 1.07.
	if e, _ := m.pool.Push(-0.02, slices.Repeat([]float64{-0.02}, 12)); e.All < 1.8 {
		t.Errorf("a fall in lockstep scores %.2f", e.All)
	}
}

func TestTheMembersThatChangedRiseTheMost(t *testing.T) {
	m := newMarket(1, loadings(8, 0.5, 3)...)
	fill(m.loadings[8:], 0.8)
	if !m.firesWithin(100) {
		t.Fatal("no alert")
	}
	rises := m.pool.Rises(int(m.tick - m.sums.Leading().Since + 1))
	if slices.Min(rises[8:]) <= slices.Max(rises[:8]) {
		t.Errorf("the last three changed, and the rises are %.2f", rises)
	}
}

func TestARestoredPoolGivesTheSameEvidence(t *testing.T) {
	m := newMarket(2, loadings(3, 0.6, 1)...)
	for round := range 6 {
		m.loadings[round%4] = []float64{math.NaN(), 0.5, 0.9}[round%3]
		restored, err := pooled.Restore(size, m.pool.State())
		if err != nil {
			t.Fatal(err)
		}
		for range 170 {
			x, members := m.draw()
			want, _ := m.pool.Push(x, members)
			if got, _ := restored.Push(x, members); got != want {
				t.Fatalf("round %d: got %+v, want %+v", round, got, want)
			}
		}
	}
	if _, err := pooled.Restore(size, []pooled.Series{{Seen: 40}}); err == nil {
		t.Error("a series with no scale was restored")
	}
}

func TestTheLimitRisesWithTheSpacing(t *testing.T) {
	for _, window := range []int{2, 100, 1000, 100_000} {
		last := pooled.Limit(0)
		for every := 1.0; every < 1e9; every *= 2 {
			limit := pooled.LimitFor(every, window)
			if limit <= last {
				t.Fatalf("window %d: the limit for %g is %g, after %g", window, every, limit, last)
			}
			last = limit
		}
	}
}
