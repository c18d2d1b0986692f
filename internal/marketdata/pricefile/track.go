package pricefile

import (
	"cmp"
	"slices"
	"time"

	"cotail/internal/marketdata/cell"
)

// track is the rows of one block and one symbol.
type track struct {
	block   int
	symbol  string
	times   []int64 // instants; a time with no zone counts as UTC
	offsets []int32 // seconds from each to its wall clock; nil while all are 0
	columns []column
	zoned   bool

	newestFirst bool
	misplaced   int // rows against the order of the rest
}

// column is the values of a track in one column, NaN where there is none.
type column struct {
	values   []float64
	percents int   // values with a per cent sign
	fault    error // about the first cell that is not a number
}

func newTrack(block int, symbol string, columns, capacity int) *track {
	t := &track{block: block, symbol: symbol, times: make([]int64, 0, capacity), columns: make([]column, columns)}
	for c := range t.columns {
		t.columns[c].values = make([]float64, 0, capacity)
	}
	return t
}

// addTime begins a row. The zone, unless nil, is that of a time that names
// none, and the one in which a UTC time has its date.
func (t *track) addTime(stamp cell.Stamp, zone *time.Location) {
	instant := stamp.Wall - int64(stamp.Offset)*int64(time.Second)
	if zone != nil && stamp.Offset == 0 {
		if !stamp.Zoned {
			stamp.Offset = int32(cell.OffsetAt(stamp.Wall, zone))
			instant -= int64(stamp.Offset) * int64(time.Second)
		} else {
			_, offset := time.Unix(0, instant).In(zone).Zone()
			stamp.Offset = int32(offset)
		}
	}
	if stamp.Offset != 0 && t.offsets == nil {
		t.offsets = make([]int32, len(t.times), cap(t.times)+1)
	}
	if t.offsets != nil {
		t.offsets = append(t.offsets, stamp.Offset)
	}
	t.times = append(t.times, instant)
	t.zoned = t.zoned || stamp.Zoned || zone != nil
}

// covers reports whether a time lies between the track's first and last rows, either included.
func (t *track) covers(stamp cell.Stamp) bool {
	first, last := t.times[0], t.times[len(t.times)-1]
	instant := stamp.Wall - int64(stamp.Offset)*int64(time.Second)
	return min(first, last) <= instant && instant <= max(first, last)
}

// sort puts the rows in order of time. Rows with one time keep the order in
// which they happened, which in a file with the newest first is upwards.
func (t *track) sort() {
	rises, falls := 0, 0
	for i := 1; i < len(t.times); i++ {
		rises += count(t.times[i] > t.times[i-1])
		falls += count(t.times[i] < t.times[i-1])
	}
	t.newestFirst, t.misplaced = falls > rises, min(rises, falls)
	if t.newestFirst {
		slices.Reverse(t.times)
		slices.Reverse(t.offsets)
		for _, c := range t.columns {
			slices.Reverse(c.values)
		}
	}
	if t.misplaced == 0 {
		return
	}
	order := make([]place, len(t.times))
	for i, time := range t.times {
		order[i] = place{time, i}
	}
	slices.SortFunc(order, func(a, b place) int { return cmp.Or(cmp.Compare(a.time, b.time), a.row-b.row) })
	t.times, t.offsets = permuted(t.times, order), permuted(t.offsets, order)
	for c := range t.columns {
		t.columns[c].values = permuted(t.columns[c].values, order)
	}
}

type place struct {
	time int64
	row  int
}

func permuted[T any](items []T, order []place) []T {
	if items == nil {
		return nil
	}
	moved := make([]T, len(items))
	for i, from := range order {
		moved[i] = items[from.row]
	}
	return moved
}

// isDaily reports whether nearly every date has just one time.
func (t *track) isDaily() bool {
	instants, days := 1, 1
	for i := 1; i < len(t.times); i++ {
		instants += count(t.times[i] != t.times[i-1])
		days += count(dateOf(t.times, t.offsets, i) != dateOf(t.times, t.offsets, i-1))
	}
	return 10*days >= 9*instants
}

// dateOf returns the date of row i as it was written.
func dateOf(times []int64, offsets []int32, i int) int64 {
	if offsets == nil {
		return cell.Midnight(times[i])
	}
	return cell.Midnight(times[i] + int64(offsets[i])*int64(time.Second))
}

// opensTheEveningBefore reports whether the track's rows after noon UTC fall on
// Sunday to Thursday. They are then the starts of days that run from Monday to
// Friday further east, or by the currency market's clock.
func (t *track) opensTheEveningBefore() bool {
	var late [7]int
	all := 0
	for _, instant := range t.times {
		if instant-cell.Midnight(instant) >= cell.Day/2 {
			late[time.Unix(0, instant).UTC().Weekday()]++
			all++
		}
	}
	return t.offsets == nil && all >= 10 && 8*late[time.Sunday] > all && 50*(late[time.Friday]+late[time.Saturday]) < all
}

// toDates replaces each time by its date, after adding shift.
func (t *track) toDates(shift int64) {
	for i := range t.times {
		t.times[i] += shift
		t.times[i] = dateOf(t.times, t.offsets, i)
	}
	t.offsets = nil
	if !slices.IsSorted(t.times) { // offsets that differ by a day or more
		newestFirst, misplaced := t.newestFirst, t.misplaced
		t.sort()
		t.newestFirst, t.misplaced = newestFirst, misplaced
	}
}
