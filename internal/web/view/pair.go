package view

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/window"
)

// A Side is one series of a pair.
type Side struct {
	Name string
	Tail window.Tail
	Move string // what its tail holds: "loss", "gain" or "move"
}

// Sides names a pair's series, and what is extreme for each.
type Sides struct{ X, Y Side }

// NewSides takes the tail as an estimate gives it.
func NewSides(x, y, tail string) Sides {
	var tails window.Tails
	_ = tails.UnmarshalText([]byte(tail)) // a tail that is not known is a "move"
	return Sides{Side{x, tails.X, humanize.Move(tails.X)}, Side{y, tails.Y, humanize.Move(tails.Y)}}
}

// Dependence says what the TDC is the chance of.
func (s Sides) Dependence() string {
	return fmt.Sprintf("that %s has an extreme %s when %s has an extreme %s", s.Y.Name, s.Y.Move, s.X.Name, s.X.Move)
}

// Time writes a time to the second. A fraction would make a live page's columns
// change width.
func Time(t time.Time) string {
	if t = t.UTC(); t.Equal(t.Truncate(24 * time.Hour)) {
		return t.Format(time.DateOnly)
	}
	return t.Format(time.DateTime)
}

// Chance writes a probability that was set, not estimated, in per cent.
func Chance(p float64) string { return strconv.FormatFloat(100*p, 'g', 6, 64) + "%" }

// Interval writes a TDC's interval, or nothing if there is none.
func Interval(e *estimators.Estimate) string {
	if math.IsNaN(e.TDCLo) {
		return ""
	}
	return fmt.Sprintf("%.2f–%.2f", e.TDCLo, e.TDCHi)
}

// Tiles shows the main figures of an estimate.
func (s Sides) Tiles(e *estimators.Estimate) []Tile {
	tdc := Tile{Label: "Tail dependence (TDC)", Value: humanize.Fixed(e.TDC, 2)}
	if interval := Interval(e); interval != "" {
		tdc.Detail = "95% interval " + interval
	}
	mes := Tile{Label: "Shortfall of " + s.Y.Name, Value: humanize.Percent(e.MES), Detail: "its mean " + s.Y.Move + " on those ticks"}
	mes.Detail += s.Y.ofPrice(e.MES)
	if !math.IsNaN(e.MESLo + e.MESHi) {
		mes.Detail += fmt.Sprintf("; 95%% interval %s to %s", humanize.Percent(e.MESLo), humanize.Percent(e.MESHi))
	}
	return []Tile{
		tdc,
		{Label: "Tail index α of " + s.X.Name, Value: humanize.Fixed(e.Alpha, 2), Detail: "lower is a heavier tail"},
		{Label: "VaR of " + s.X.Name, Value: humanize.Percent(e.VaRX),
			Detail: fmt.Sprintf("the %s exceeded on %s of ticks", s.X.Move, Chance(e.P)) + s.X.ofPrice(e.VaRX)},
		{Label: "Shortfall of " + s.X.Name, Value: humanize.Percent(e.ESX), Detail: "its mean " + s.X.Move + " on those ticks" + s.X.ofPrice(e.ESX)},
		mes,
	}
}

// ofPrice says what a log return comes to as a share of the price, which is how
// alerts word it, unless the two read the same.
func (s Side) ofPrice(move float64) string {
	share := humanize.Percent(humanize.SimpleMove(s.Tail, move))
	if share == humanize.Percent(move) {
		return ""
	}
	return " (a log return: " + share + " of the price)"
}

// Warnings puts flags in plain words.
func Warnings(flags estimators.Flags) []string {
	var warnings []string
	for _, name := range flags.Names() {
		warnings = append(warnings, FlagName(name)+": "+humanize.Flag(name)+".")
	}
	return warnings
}

// FlagName turns "weak_dependence" into "Weak dependence".
func FlagName(name string) string {
	return strings.ToUpper(name[:1]) + strings.ReplaceAll(name[1:], "_", " ")
}

// FlagNames lists flags for a table's cell.
func FlagNames(flags estimators.Flags) string {
	return strings.ReplaceAll(strings.Join(flags.Names(), ", "), "_", " ")
}

// FieldTable lists every figure of an estimate under its name in messages.
func FieldTable(e *estimators.Estimate) Table {
	t := Table{Title: "Every figure of the estimate", Folded: true, Columns: Columns("Field", "Value"),
		Note: "Thresholds, VaR and shortfalls are returns: 0.01 is 1%."}
	t.Add("n", humanize.Count(e.N))
	t.Add("k", humanize.Count(e.K))
	t.Add("p", strconv.FormatFloat(e.P, 'g', -1, 64))
	for f := range estimators.Fields() {
		t.Add(f.Name(), humanize.Figure(f.Of(e), 4))
	}
	return t
}
