package backtest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

// A Group is the forecasts for ticks of one kind. Forecasts that are right on average
// can be too low in one group and too high in the rest.
type Group struct {
	Name      string `json:"name"`
	Forecasts int    `json:"forecasts"`
	Breaches  int    `json:"breaches"`
	// P is the p-value of breaches coming at the rate p, times the number of groups.
	P float64 `json:"p_value"`

	ticks string // names them in a sentence
}

// Rate is the share of the forecasts that were breached.
func (g Group) Rate() float64 { return float64(g.Breaches) / float64(g.Forecasts) }

// Groups have no forecast in common.
type Groups []Group

// tested drops the empty groups, and tests the others.
func (groups Groups) tested(p float64) Groups {
	groups = slices.DeleteFunc(groups, func(g Group) bool { return g.Forecasts == 0 })
	for i, g := range groups {
		groups[i].P = min(binomialP(g.Forecasts, g.Breaches, p)*float64(len(groups)), 1)
	}
	return groups
}

// worst returns the group that is least likely to be chance, and all the others as
// one. There must be a group.
func (groups Groups) worst() (worst, others Group) {
	worst = slices.MinFunc(groups, func(a, b Group) int { return cmp.Or(cmp.Compare(a.P, b.P), cmp.Compare(b.Rate(), a.Rate())) })
	for _, g := range groups {
		if g.Name != worst.Name {
			others.Forecasts += g.Forecasts
			others.Breaches += g.Breaches
		}
	}
	return worst, others
}

type tally struct{ forecasts, breaches int }

func (t *tally) add(breached bool) {
	t.forecasts++
	t.breaches += one(breached)
}

func (t tally) group(name, ticks string) Group {
	return Group{Name: name, Forecasts: t.forecasts, Breaches: t.breaches, ticks: ticks}
}

// timesOfDay counts breaches at opens, and by the hour in two ways. It finds the opens
// for itself, so that it does not share a mistake with the filter that it tests.
type timesOfDay struct {
	last, wait, opened int64 // the last tick's time, the wait before it, and the last open's time
	ticks, days        int
	intraday           int // ticks that came within half a day of the one before

	opens            tally
	sinceOpen, inUTC [24]tally
}

func (t *timesOfDay) add(at int64, breached bool) {
	const hour, day = int64(time.Hour), int64(24 * time.Hour)
	wait := at - t.last
	if t.ticks == 0 {
		wait = 0
	}
	if wait >= 3*hour && wait/4 >= t.wait {
		t.opened = at
		t.opens.add(breached)
	} else {
		if t.opens.forecasts > 0 {
			t.sinceOpen[uint64((at-t.opened)/hour)%24].add(breached)
		}
		t.inUTC[(at%day+day)%day/hour].add(breached)
	}
	t.ticks++
	t.days += one(at/day != t.last/day)
	t.intraday += one(wait < day/2)
	t.last, t.wait = at, wait
}

// groups counts hours from the open if there is one on most days, since summer time
// then moves nothing. Otherwise it goes by the clock.
func (t *timesOfDay) groups() Groups {
	if t.intraday <= t.ticks/3+1 {
		return nil
	}
	groups := Groups{t.opens.group("open", "opening ticks")}
	for h := range 24 {
		if 2*t.opens.forecasts > t.days {
			groups = append(groups, t.sinceOpen[h].group(fmt.Sprintf("hour %d", h+1), fmt.Sprintf("ticks in hour %d of the session", h+1)))
		} else {
			groups = append(groups, t.inUTC[h].group(fmt.Sprintf("%02d:00 UTC", h), fmt.Sprintf("ticks in the hour from %02d:00 UTC", h)))
		}
	}
	return groups
}

// volatilityLevels holds the volatility before each tick: a moving mean of the size of
// X, which is the same whichever method is scored.
type volatilityLevels struct {
	before []float64
	mean   float64
}

func (v *volatilityLevels) add(x float64) {
	v.before = append(v.before, v.mean)
	v.mean += max(0.06, 1/float64(len(v.before))) * (math.Abs(x) - v.mean)
}

// groups divides the ticks into fifths, from the calmest to the most volatile.
func (v *volatilityLevels) groups(hits []bool) Groups {
	names := [...]string{"lowest", "second lowest", "middle", "second highest", "highest"}
	if len(hits) < len(names) {
		return nil
	}
	sorted := slices.Sorted(slices.Values(v.before))
	var limits [len(names) - 1]float64
	for i := range limits {
		limits[i] = sorted[(i+1)*len(sorted)/len(names)-1]
	}
	var tallies [len(names)]tally
	for i, level := range v.before {
		fifth, _ := slices.BinarySearch(limits[:], level)
		tallies[fifth].add(hits[i])
	}
	groups := make(Groups, len(names))
	for i, name := range names {
		groups[i] = tallies[i].group(name, "the fifth of ticks with the "+name+" volatility")
	}
	return groups
}
