package books

import (
	"context"

	"cotail/internal/engine/book/pooled"
	"cotail/internal/marketdata/simulate"
	"cotail/internal/offline/parallel"
)

func gaussian(rho float64) simulate.Dependence {
	return simulate.Dependence{Copula: simulate.Gaussian, Rho: rho}
}

func studentT(rho float64) simulate.Dependence {
	return simulate.Dependence{Copula: simulate.T, Rho: rho}
}

func clayton(rho float64) simulate.Dependence {
	return simulate.Dependence{Copula: simulate.Clayton, Rho: rho}
}

// Markets are those on which false alarms are counted, for each number of members.
func Markets(members ...int) []Market {
	kinds := []Market{
		{Shape: Index, Dependence: gaussian(0)},
		{Shape: Peers, Dependence: gaussian(0.4)},
		{Shape: Index, Dependence: studentT(0.5)},
		{Shape: Peers, Dependence: studentT(0.9)},
		{Shape: Peers, Dependence: clayton(0.4)},
		{Shape: Peers, Dependence: clayton(0.8)},
		{Shape: Sectors, Dependence: studentT(0.5)},
		{Shape: Hedges, Dependence: studentT(0.7)},
		{Shape: Halts, Dependence: studentT(0.5)},
		{Shape: Thin, Dependence: studentT(0.5)},
		{Shape: Seasonal, Dependence: studentT(0.5)},
	}
	var markets []Market
	for _, kind := range kinds {
		for _, kind.Members = range members {
			markets = append(markets, kind)
		}
	}
	return markets
}

// A watch is the detector under several limits at once.
type watch struct {
	pool   *pooled.Pool
	warmUp int // ticks before the first is weighed, as in a book
	ticks  int
	alarms []alarm
}

type alarm struct {
	limit  pooled.Limit
	sums   pooled.CUSUM
	firing bool
	fired  int
}

// seedTicks is how many ticks a book's filter takes before its window begins to fill.
const seedTicks = 30

func newWatch(members, window int, limits ...pooled.Limit) *watch {
	w := &watch{pool: pooled.New(window), warmUp: window + seedTicks}
	for i := range members {
		w.pool.Insert(i)
	}
	for _, limit := range limits {
		w.alarms = append(w.alarms, alarm{limit: limit})
	}
	return w
}

func (w *watch) push(x float64, members []float64) {
	w.ticks++
	evidence, ok := w.pool.Push(x, members)
	if !ok || w.ticks < w.warmUp {
		return
	}
	for i := range w.alarms {
		a := &w.alarms[i]
		was := a.firing
		a.firing = a.sums.Step(evidence, int64(w.ticks), a.limit, was)
		if a.firing && !was {
			a.fired++
		}
	}
}

// spacing returns the mean ticks between the alerts of one limit.
func (w *watch) spacing(i int) float64 { return float64(w.ticks-w.warmUp) / float64(w.alarms[i].fired) }

// An AlarmStudy counts alerts on markets whose dependence never changes.
type AlarmStudy struct {
	Markets  []Market
	Windows  []int
	Settings []float64 // of false_alarm_every
	Ticks    int       // of each market
	Seed     uint64
}

// A Spacing is the result for one market.
type Spacing struct {
	Market
	// Ratios is the mean ticks between false alarms over the number asked for, by
	// window and then by setting.
	Ratios [][]float64
}

// Run returns a Spacing for each market.
func (s AlarmStudy) Run(ctx context.Context) ([]Spacing, error) {
	return parallel.Map(ctx, s.Markets, func(_ context.Context, i int, m Market) (Spacing, error) {
		return s.count(m, s.Seed<<16+uint64(i)), nil
	})
}

func (s AlarmStudy) count(m Market, seed uint64) Spacing {
	var watches []*watch
	for _, window := range s.Windows {
		var limits []pooled.Limit
		for _, every := range s.Settings {
			limits = append(limits, pooled.LimitFor(every, window))
		}
		watches = append(watches, newWatch(m.Members, window, limits...))
	}
	source := m.open(seed, m.Dependence, 0)
	for range s.Ticks {
		x, members := source.next()
		for _, w := range watches {
			w.push(x, members)
		}
	}
	result := Spacing{Market: m}
	for _, w := range watches {
		var ratios []float64
		for i, every := range s.Settings {
			ratios = append(ratios, w.spacing(i)/every)
		}
		result.Ratios = append(result.Ratios, ratios)
	}
	return result
}
