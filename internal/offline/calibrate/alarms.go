package calibrate

import (
	"context"
	"math"
	"strconv"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/internal/marketdata/simulate"
	"cotail/internal/offline/parallel"
	"cotail/window"
)

// A Volatility multiplies both series of a market, on top of its own clusters.
type Volatility struct {
	Name string
	at   func(tick int) float64
}

// Volatilities are the patterns under which false alarms are counted.
func Volatilities() []Volatility {
	const regime = 2000 // ticks between steps up and down
	return []Volatility{
		{"clusters", func(int) float64 { return 1 }},
		{"fourfold jumps", func(tick int) float64 { return 1 + 3*float64(tick/regime%2) }},
		{"time of day", func(tick int) float64 { // three times midday's at the open, twice at the close
			t := float64(tick%sessionBars) / (sessionBars - 1)
			return 1 + 2*math.Exp(-10*t) + math.Exp(-10*(1-t))
		}},
	}
}

// Dependences are the markets on which false alarms are counted.
func Dependences() []simulate.Dependence {
	return []simulate.Dependence{gaussian(0.5), studentT(0.3), studentT(0.9), clayton(0.5), gaussian(0), gaussian(-0.5)}
}

// An AlarmStudy counts alerts on markets whose dependence never changes.
type AlarmStudy struct {
	Dependences  []simulate.Dependence
	Volatilities []Volatility
	Windows      []int
	Settings     []float64     // of false_alarm_every
	Drop         bool          // count tdc_drop, not tdc_jump
	Ticks        int           // of each market
	Filter       window.Filter // the default one if empty
	Seed         uint64
}

// A Spacing is the result for one market.
type Spacing struct {
	Dependence simulate.Dependence
	Volatility Volatility
	// Ratios is the mean ticks between false alarms over the number asked for, by
	// window and then by setting.
	Ratios [][]float64
}

// Run returns a Spacing for each dependence under each volatility.
func (s AlarmStudy) Run(ctx context.Context) ([]Spacing, error) {
	var markets []Spacing
	for _, volatility := range s.Volatilities {
		for _, dependence := range s.Dependences {
			markets = append(markets, Spacing{Dependence: dependence, Volatility: volatility})
		}
	}
	return parallel.Map(ctx, markets, func(_ context.Context, i int, m Spacing) (_ Spacing, err error) {
		m.Ratios, err = s.count(newMarket(s.Seed<<16+uint64(i), m.Dependence, m.Dependence, 0), m.Volatility)
		return m, err
	})
}

// rules returns one for each setting, named by its index.
func (s AlarmStudy) rules() []alerts.Rule {
	rules := make([]alerts.Rule, len(s.Settings))
	for i, every := range s.Settings {
		rules[i] = alerts.Rule{Name: strconv.Itoa(i), Severity: alerts.Info, When: alerts.Jump{FalseAlarmEvery: every}}
		if s.Drop {
			rules[i].When = alerts.Drop{FalseAlarmEvery: every}
		}
	}
	return rules
}

// count draws the market once, and runs an engine on it for each window.
func (s AlarmStudy) count(market *simulate.Market, volatility Volatility) (ratios [][]float64, err error) {
	engines, fired := make([]*engine.Engine, len(s.Windows)), make([]map[string]float64, len(s.Windows))
	for w, size := range s.Windows {
		fired[w] = map[string]float64{}
		pair := settings(size, s.Filter)
		pair.Rules = s.rules()
		if engines[w], err = engine.New("x/y", pair); err != nil {
			return nil, err
		}
	}
	for i := range s.Ticks {
		r, scale := market.Next(), volatility.at(i)
		for w, e := range engines {
			out, err := e.Step(newTick(i, r[0]*scale, r[1]*scale))
			if err != nil {
				return nil, err
			}
			for _, a := range out.Alerts {
				if a.State == alerts.Firing {
					fired[w][a.Rule]++
				}
			}
		}
	}
	for w, size := range s.Windows {
		watched, row := float64(s.Ticks-settings(size, s.Filter).TicksToFill()), []float64{}
		for i, rule := range s.rules() {
			row = append(row, watched/fired[w][rule.Name]/s.Settings[i])
		}
		ratios = append(ratios, row)
	}
	return ratios, nil
}
