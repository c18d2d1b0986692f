package pricefile

import (
	"cmp"
	"slices"
	"time"

	"cotail/internal/marketdata/cell"
)

// frame holds the rows of one block and one symbol.
type frame struct {
	block   int
	symbol  string
	times   []int64 // instants; a time with no zone counts as UTC
	offsets []int32 // seconds from each to its wall clock; nil while all are 0
	columns []column
	zoned   bool
	local   bool // some times were written with no zone

	newestFirst bool
	misplaced   int // rows against the order of the rest
}

// column is the values of a frame in one column, NaN where there is none.
type column struct {
	values   []float64
	percents int   // values with a per cent sign
	fault    error // about the first cell that is not a number
}

func newFrame(block int, symbol string, columns, capacity int) *frame {
	f := &frame{block: block, symbol: symbol, times: make([]int64, 0, capacity), columns: make([]column, columns)}
	for c := range f.columns {
		f.columns[c].values = make([]float64, 0, capacity)
	}
	return f
}

// addTime begins a row. If zone is not nil, a time with no zone is read in it,
// and a UTC time takes its date from it.
func (f *frame) addTime(stamp cell.Stamp, zone *time.Location) {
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
	if stamp.Offset != 0 && f.offsets == nil {
		f.offsets = make([]int32, len(f.times), cap(f.times)+1)
	}
	if f.offsets != nil {
		f.offsets = append(f.offsets, stamp.Offset)
	}
	f.times = append(f.times, instant)
	f.zoned = f.zoned || stamp.Zoned || zone != nil
	f.local = f.local || !stamp.Zoned
}

// addAll appends the rows of another frame.
func (f *frame) addAll(from *frame) {
	f.reserve(len(from.times), 2)
	if f.offsets != nil || from.offsets != nil {
		f.offsets = append(f.offsets, make([]int32, len(f.times)-len(f.offsets))...)
		f.offsets = append(f.offsets, from.offsets...)
		f.offsets = append(f.offsets, make([]int32, len(from.times)-len(from.offsets))...)
	}
	f.times = append(f.times, from.times...)
	for i, more := range from.columns {
		c := &f.columns[i]
		c.values = append(c.values, more.values...)
		c.percents += more.percents
		c.fault = cmp.Or(c.fault, more.fault)
	}
	f.zoned, f.local = f.zoned || from.zoned, f.local || from.local
}

// reserve makes room for so many more rows, and for the frame to grow by about
// some factor. The quarter that append adds to a long slice would copy each row five times.
func (f *frame) reserve(rows int, growth float64) {
	const mostGrowth, margin = 16, 1.1
	needed := len(f.times) + rows
	if needed <= cap(f.times) {
		return
	}
	capacity := max(needed, 3*len(f.times)/2, int(float64(needed)*min(growth*margin, mostGrowth)))
	f.times = append(make([]int64, 0, capacity), f.times...)
	for c := range f.columns {
		f.columns[c].values = append(make([]float64, 0, capacity), f.columns[c].values...)
	}
}

// reset empties the frame, and keeps its memory.
func (f *frame) reset() {
	*f = frame{times: f.times[:0], columns: f.columns}
	for c := range f.columns {
		f.columns[c] = column{values: f.columns[c].values[:0]}
	}
}

// covers reports whether a time lies between the frame's first and last rows, either included.
func (f *frame) covers(stamp cell.Stamp) bool {
	first, last := f.times[0], f.times[len(f.times)-1]
	instant := stamp.Wall - int64(stamp.Offset)*int64(time.Second)
	return min(first, last) <= instant && instant <= max(first, last)
}

// direction counts the steps from row to row that go forwards and backwards in time.
func (f *frame) direction() (rises, falls int) {
	for i := 1; i < len(f.times); i++ {
		rises += count(f.times[i] > f.times[i-1])
		falls += count(f.times[i] < f.times[i-1])
	}
	return rises, falls
}

// sort puts the rows in order of time. Rows with one time keep the order in
// which they happened, which in a file with the newest first is upwards.
func (f *frame) sort() {
	rises, falls := f.direction()
	f.newestFirst, f.misplaced = falls > rises, min(rises, falls)
	if f.newestFirst {
		slices.Reverse(f.times)
		slices.Reverse(f.offsets)
		for _, c := range f.columns {
			slices.Reverse(c.values)
		}
	}
	if f.misplaced == 0 {
		return
	}
	order := make([]timedRow, len(f.times))
	for i, time := range f.times {
		order[i] = timedRow{time, i}
	}
	slices.SortFunc(order, func(a, b timedRow) int { return cmp.Or(cmp.Compare(a.time, b.time), a.row-b.row) })
	f.times, f.offsets = permuted(f.times, order), permuted(f.offsets, order)
	for c := range f.columns {
		f.columns[c].values = permuted(f.columns[c].values, order)
	}
}

type timedRow struct {
	time int64
	row  int
}

func permuted[T any](items []T, order []timedRow) []T {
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
func (f *frame) isDaily() bool {
	instants, days := 1, 1
	for i := 1; i < len(f.times) && 10*(instants-days) <= len(f.times); i++ {
		instants += count(f.times[i] != f.times[i-1])
		days += count(dateOf(f.times, f.offsets, i) != dateOf(f.times, f.offsets, i-1))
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

// opensTheEveningBefore reports whether the frame's rows after noon UTC fall on
// Sunday to Thursday. They are then the starts of days that run from Monday to
// Friday further east, or by the currency market's clock.
func (f *frame) opensTheEveningBefore() bool {
	var late [7]int
	all := 0
	for _, instant := range f.times {
		if instant-cell.Midnight(instant) >= cell.Day/2 {
			late[time.Unix(0, instant).UTC().Weekday()]++
			all++
		}
	}
	return f.offsets == nil && all >= 10 && 8*late[time.Sunday] > all && 50*(late[time.Friday]+late[time.Saturday]) < all
}

// toDates replaces each time by its date, after adding shift.
func (f *frame) toDates(shift int64) {
	for i := range f.times {
		f.times[i] += shift
		f.times[i] = dateOf(f.times, f.offsets, i)
	}
	f.offsets = nil
	if !slices.IsSorted(f.times) { // offsets that differ by a day or more
		newestFirst, misplaced := f.newestFirst, f.misplaced
		f.sort()
		f.newestFirst, f.misplaced = newestFirst, misplaced
	}
}
