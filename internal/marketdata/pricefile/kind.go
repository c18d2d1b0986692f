package pricefile

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/label"
	"cotail/internal/marketdata/quality"
)

// Kind is what a series' values are.
type Kind string

// The kinds of series.
const (
	Prices  Kind = "prices"
	Returns Kind = "returns"
	Levels  Kind = "levels" // a spread or a yield, whose changes are differences
)

// valueStats sums up a series' values, leaving out zeros.
type valueStats struct {
	negative   float64 // share of values below zero
	largeSteps float64 // share of steps that are a large part of the value
	size       float64 // median absolute value
	rounded    bool    // none has more than four decimals
}

func summarize(values []float64) valueStats {
	var sizes []float64
	b := valueStats{rounded: true}
	stride := 1 + len(values)/5000
	for i := 0; i < len(values); i += stride {
		v := values[i]
		if v == 0 {
			continue
		}
		sizes = append(sizes, math.Abs(v))
		b.negative += float64(count(v < 0))
		before := i - 1
		for before >= 0 && values[before] == 0 {
			before--
		}
		b.largeSteps += float64(count(before >= 0 && math.Abs(v-values[before]) > 0.3*math.Abs(v)))
		b.rounded = b.rounded && math.Round(v*1e4)/1e4 == v
	}
	if n := len(sizes); n > 0 {
		slices.Sort(sizes)
		b.negative, b.largeSteps, b.size = b.negative/float64(n), b.largeSteps/float64(n), sizes[n/2]
	}
	return b
}

// areReturns reports whether the values are plainly returns. A price or a
// yield can be negative too, but then it stays near where it was, or is large and seldom so.
func (b valueStats) areReturns() bool {
	return b.largeSteps >= 0.25 && (b.negative >= 0.3 || b.negative >= 0.1 && b.size < 1)
}

// findKinds tells prices from returns, and returns in per cent from fractions.
func (r *reader) findKinds() {
	stats := make([]valueStats, len(r.Series))
	var sizes []float64 // of the plain returns
	for i, s := range r.Series {
		if stats[i] = summarize(s.Values); stats[i].areReturns() {
			sizes = append(sizes, stats[i].size)
		}
	}
	slices.Sort(sizes)
	var unmarked []int // returns written with no per cent sign
	for i, s := range r.Series {
		b := stats[i]
		// An interest rate among returns is one too, though it never falls below zero.
		among := 2*len(sizes) >= len(r.Series) && b.size <= sizes[len(sizes)-1] && !s.label.Role.IsPrice()
		labelled := s.label.Role == label.Return && (b.largeSteps >= 0.25 || b.size < 0.01)
		// Nothing but their order would make prices of a plain sample's values.
		independent := r.Untimed && !s.label.Role.IsPrice() && (b.largeSteps > 0.1 || len(s.Values) >= 100) && !quality.Persists(s.Values)
		s.Kind = r.format.kindOf(s)
		s.KindGiven, s.NegativeShare = s.Kind != "", b.negative
		switch {
		case s.KindGiven:
		case b.areReturns() || among || labelled || independent:
			s.Kind = Returns
		default:
			s.Kind = Prices
		}
		warning := s.kindWarning(b)
		if warning != "" && !s.KindGiven {
			s.Warnings = append(s.Warnings, warning)
		}
		if s.Kind == Returns && s.percents == 0 {
			unmarked = append(unmarked, i)
		}
	}
	if len(unmarked) > 0 {
		r.scale(unmarked, stats)
	}
}

// kindWarning says why a series may not be of the kind it was taken for, or is "".
func (s *Series) kindWarning(b valueStats) string {
	switch {
	case label.SaysCumulative(s.label.Text) && (s.Kind == Returns || math.Abs(s.Values[0]) < 0.5):
		return "a cumulative return is neither a price nor a return; add 1 to it, or 100 to per cent, to make it a price"
	case s.Kind == Returns || len(s.Values) < 20:
		return ""
	case b.largeSteps > 0.4 && !quality.Persists(s.Values):
		return "it is read as prices but does not move like them; if it holds returns, give --input returns"
	case scattersAboutOne(s.Values):
		return "it is read as prices but scatters about 1; if it holds gross returns, take 1 from each"
	}
	return ""
}

// scattersAboutOne reports whether the values less 1 are plainly returns. A
// currency pegged at 1 moves less, and its deviations persist.
func scattersAboutOne(values []float64) bool {
	excess := slices.Clone(values[:min(len(values), sampleRows)])
	for i := range excess {
		excess[i]--
	}
	b := summarize(excess)
	return b.largeSteps > 0.75 && b.negative > 0.25 && b.negative < 0.75 && b.size > 0.001
}

// scale makes fractions of returns that are in per cent. No market moves by a
// tenth on a typical day, so a larger median means per cent or simulated data.
// Rounding tells the two apart: published tables are rounded, simulations are not.
func (r *reader) scale(returns []int, stats []valueStats) {
	typical := slices.SortedFunc(slices.Values(returns), func(a, b int) int { return cmp.Compare(stats[a].size, stats[b].size) })
	b := stats[typical[len(typical)/2]]
	stated := slices.ContainsFunc(r.above, func(row row) bool { return label.SaysPercent(strings.Join(row.cells, " ")) })
	looks := b.size > 0.1 && b.size < 20 || stated && b.size > 0.03
	guessed := !r.Untimed && !r.Series[returns[0]].KindGiven
	percent := looks && (stated || b.rounded && guessed)
	switch {
	case r.format.percent != nil:
		percent = *r.format.percent
	case r.Untimed && b.negative == 0: // sizes of losses, in any unit
	case percent && !stated:
		r.warnf("returns of typically %.2g are read as per cent; if they are fractions, give --percent no", b.size)
	case b.size >= 20:
		r.warnf("returns of typically %s are used as given, so 1 is shown as 100%%; if they are basis points or money, make fractions of them",
			humanize.Figure(b.size, 2))
	case !percent && (looks || b.size > 0.05):
		r.warnf("returns of typically %.2g are used as given; if they are per cent, give --percent yes", b.size)
	}
	if !percent {
		r.guess("returns", "fractions", "--percent")
		return
	}
	r.guess("returns", "per cent, divided by 100", "--percent")
	for _, i := range returns {
		for j := range r.Series[i].Values {
			r.Series[i].Values[j] /= 100
		}
	}
}
