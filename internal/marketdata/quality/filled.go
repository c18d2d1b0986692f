package quality

import (
	"math"
	"slices"
)

// Filled rows carry the last price forward over a time when there was no
// trading. The functions here take a series as repeats: true for each row whose
// price equals the one before.

// AreZero returns the repeats of a series of returns or differences.
func AreZero(changes []float64) []bool {
	zero := make([]bool, len(changes))
	for i, change := range changes {
		zero[i] = change == 0
	}
	return zero
}

// WhileClosed returns the repeats that fall in an hour of the week in which the
// series never moves, though it does at others. The hour of a date is its first.
func WhileClosed(times []int64, repeats []bool) []int {
	const (
		hoursInWeek = 7 * 24
		leastWeeks  = 4
	)
	var slots [hoursInWeek]struct{ rows, moves, weeks int }
	slotOf := func(t int64) int64 { return (t%(7*day) + 7*day) % (7 * day) / hour }
	for i, t := range times {
		slot := &slots[slotOf(t)]
		slot.rows++
		if !repeats[i] {
			slot.moves++
		}
		if i == 0 || t-times[i-1] >= hour || slotOf(t) != slotOf(times[i-1]) {
			slot.weeks++
		}
	}

	var closed [hoursInWeek]bool
	openRows, openMoves := 0, 0
	for i, slot := range slots {
		closed[i] = slot.weeks >= leastWeeks && 50*slot.moves <= slot.rows
		if !closed[i] {
			openRows += slot.rows
			openMoves += slot.moves
		}
	}
	if 4*openMoves <= 3*openRows { // a pegged or thinly traded price stands still at any hour
		return nil
	}
	var rows []int
	for i, t := range times {
		if repeats[i] && closed[slotOf(t)] {
			rows = append(rows, i)
		}
	}
	return rows
}

// Together returns the rows in which two aligned series both repeat, if that is
// how they mostly do. Markets that are merely quiet repeat at times of their own.
func Together(x, y []bool) []int {
	const (
		leastRows  = 5
		leastShare = 0.01
		// leastPhi is the least correlation between the repeats of the two.
		leastPhi = 0.7
	)
	var rows []int
	var inX, inY float64
	for i := range x {
		if x[i] {
			inX++
		}
		if y[i] {
			inY++
		}
		if x[i] && y[i] {
			rows = append(rows, i)
		}
	}
	n, both := float64(len(x)), float64(len(rows))
	phi := (n*both - inX*inY) / math.Sqrt(inX*(n-inX)*inY*(n-inY))
	if both >= max(leastRows, leastShare*n) && phi >= leastPhi {
		return rows
	}
	return nil
}

// RepeatsBeyondChance reports whether prices repeat more often than their tick
// size explains. By chance, no move is about as common as a move of one tick up.
func RepeatsBeyondChance(prices []float64) bool {
	var moves []float64
	for i := 1; i < len(prices); i++ {
		if prices[i] != prices[i-1] {
			moves = append(moves, math.Abs(prices[i]-prices[i-1]))
		}
	}
	if len(moves) == 0 {
		return true
	}
	// Four moves are that small: one or two ticks, up or down.
	limit, small := 2.5*slices.Min(moves), 0
	for _, move := range moves {
		if move < limit {
			small++
		}
	}
	repeats, expected := float64(len(prices)-1-len(moves)), float64(small)/4
	return repeats > 2*expected+3*math.Sqrt(expected)+1
}

// A Run is the rows from From up to To, which is exclusive.
type Run struct{ From, To int }

// Runs returns the runs of one value that have at least so many rows.
func Runs(values []float64, rows int) []Run {
	var runs []Run
	// A run that long holds two values half its length apart, at a multiple of that.
	stride := max(1, rows/2)
	for i := 0; i+stride < len(values); i += stride {
		if values[i] != values[i+stride] || len(runs) > 0 && i < runs[len(runs)-1].To {
			continue
		}
		run := Run{i, i + 1}
		for run.From > 0 && values[run.From-1] == values[i] {
			run.From--
		}
		for run.To < len(values) && values[run.To] == values[i] {
			run.To++
		}
		if run.To-run.From >= rows {
			runs = append(runs, run)
		}
	}
	return runs
}
