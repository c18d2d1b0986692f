package sender

import (
	"cmp"
	"math"
	"slices"

	"cotail/alerts"
)

// Urgency orders severities, from 0 for the mildest.
func Urgency(s alerts.Severity) int {
	return slices.Index([]alerts.Severity{alerts.Info, alerts.Warning, alerts.Error, alerts.Critical}, s)
}

// WorstFirst orders alerts for a reader: what has fired before what has ended, then
// by severity, then by kind, and then by size.
func WorstFirst(a, b alerts.Alert) int {
	kindA, sizeA := measure(a)
	kindB, sizeB := measure(b)
	return cmp.Or(
		cmp.Compare(stateRank(a), stateRank(b)),
		cmp.Compare(Urgency(b.Severity), Urgency(a.Severity)),
		cmp.Compare(kindA, kindB),
		cmp.Compare(sizeB, sizeA),
	)
}

func stateRank(a alerts.Alert) int {
	switch {
	case a.State == alerts.Firing:
		return 0
	case a.Withdrawn:
		return 1
	}
	return 2
}

// The kinds of alert, from the one to read first. Sizes compare only within a kind.
const (
	bookJumpKind = iota
	bookLevelKind
	moveKind   // a loss that has happened
	levelKind  // a figure beyond its limit
	changeKind // a jump or a drop
	otherKind
)

func measure(a alerts.Alert) (kind int, size float64) {
	switch {
	case a.Book != "" && (a.Value == nil || a.Threshold == nil):
		return bookJumpKind, 0
	case a.Book != "":
		return bookLevelKind, excess(a)
	case a.Value != nil && a.ValueY != nil:
		return moveKind, *a.Value + *a.ValueY
	case a.Value != nil && a.Threshold != nil:
		return levelKind, excess(a)
	case a.TDCBefore != nil && a.TDCAfter != nil:
		return changeKind, math.Abs(*a.TDCAfter - *a.TDCBefore)
	}
	return otherKind, 0
}

// excess is how far a figure is beyond its limit, as a share of the limit.
func excess(a alerts.Alert) float64 { return math.Abs(*a.Value-*a.Threshold) / math.Abs(*a.Threshold) }
