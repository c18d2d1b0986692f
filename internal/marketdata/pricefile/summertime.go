package pricefile

import (
	"slices"
	"time"

	"cotail/internal/marketdata/cell"
)

func (f *frame) wall(i int) int64 {
	if f.offsets == nil {
		return f.times[i]
	}
	return f.times[i] + int64(f.offsets[i])*int64(time.Second)
}

// A repeatedHour is the wall times that a zone's clocks show twice.
type repeatedHour struct {
	from, to      int64
	first, second int32 // the offsets from UTC of the two passes
}

func repeatedHours(zone *time.Location, from, to int64) []repeatedHour {
	var hours []repeatedHour
	at := time.Unix(0, from-cell.Day).In(zone)
	for {
		_, change := at.ZoneBounds()
		if change.IsZero() || change.After(time.Unix(0, to+cell.Day)) {
			return hours
		}
		_, before := at.Zone()
		_, after := change.Zone()
		if after < before {
			wall := func(offset int) int64 { return change.UnixNano() + int64(offset)*int64(time.Second) }
			hours = append(hours, repeatedHour{wall(after), wall(before), int32(before), int32(after)})
		}
		// Past the zone's listed changes, a bound can fall on the time that was asked about.
		at = change.Add(time.Duration(cell.Day))
	}
}

// placeRepeatedHours gives each row of the hour that autumn repeats its true
// instant, which the order of the rows shows. They must not have been sorted.
func (f *frame) placeRepeatedHours(zone *time.Location) {
	hours := repeatedHours(zone, slices.Min(f.times), slices.Max(f.times))
	if len(hours) == 0 {
		return
	}
	rows := make([][]int, len(hours))
	for i := range f.times {
		hour, found := slices.BinarySearchFunc(hours, f.wall(i), func(h repeatedHour, wall int64) int {
			return count(h.from > wall) - count(h.to <= wall)
		})
		if found {
			rows[hour] = append(rows[hour], i)
		}
	}
	rises, falls := f.direction()
	for i, hour := range hours {
		if falls > rises {
			slices.Reverse(rows[i])
		}
		f.placeHour(hour, rows[i])
	}
}

// placeHour takes the rows of one repeated hour, oldest first.
func (f *frame) placeHour(hour repeatedHour, rows []int) {
	walls := make([]int64, len(rows))
	for i, row := range rows {
		walls[i] = f.wall(row)
	}
	inSecondPass := secondPass(walls, (hour.to-hour.from)/4)
	if inSecondPass == nil {
		return
	}
	if f.offsets == nil {
		f.offsets = make([]int32, len(f.times))
	}
	for i, row := range rows {
		f.offsets[row] = hour.first
		if inSecondPass(i) {
			f.offsets[row] = hour.second
		}
		f.times[row] = walls[i] - int64(f.offsets[row])*int64(time.Second)
	}
}

// secondPass tells which of the wall times come after the clock went back by at
// least so much. It returns nil if they show only one pass.
func secondPass(walls []int64, least int64) func(i int) bool {
	back, turn := least-1, 0
	inPairs := len(walls) > 0 && len(walls)%2 == 0
	for i := 1; i < len(walls); i++ {
		if walls[i-1]-walls[i] > back {
			back, turn = walls[i-1]-walls[i], i
		}
		inPairs = inPairs && (walls[i] == walls[i-1]) == (i%2 == 1)
	}
	switch {
	case turn > 0:
		return func(i int) bool { return i >= turn }
	case inPairs: // hourly bars, or finer ones that were sorted by the wall clock
		return func(i int) bool { return i%2 == 1 }
	}
	return nil
}

// clockGoesBack returns the first time at which a frame with no zone repeats
// itself as clocks do in autumn. The rows must not have been sorted.
func (f *frame) clockGoesBack() (at int64, found bool) {
	rises, falls := f.direction()
	ties, tie := 0, int64(0)
	for i := 1; i < len(f.times); i++ {
		back := time.Duration(f.times[i-1] - f.times[i])
		if falls > rises {
			back = -back
		}
		switch {
		case back < 0 || back > time.Hour:
		case !whenClocksGoBack(f.times[i]):
			ties -= len(f.times) * count(back == 0) // times that repeat on other days are trades or duplicates
		case back >= 15*time.Minute:
			return f.times[i], true
		case back == 0:
			ties++
			tie = f.times[i]
		}
	}
	return tie, ties > 0 && tie != cell.Midnight(tie)
}

// whenClocksGoBack reports whether a wall time is early on a Sunday in the autumn of either hemisphere.
func whenClocksGoBack(wall int64) bool {
	t := time.Unix(0, wall).UTC()
	autumn := t.Month() == time.April || t.Month() == time.October || t.Month() == time.November
	return autumn && t.Weekday() == time.Sunday && t.Hour() < 4
}

// orderRows sorts the frames by time, once the hour that autumn repeats is in its place.
func (s *scanner) orderRows() {
	warned := false
	for _, f := range s.frames {
		zone := s.format.zone
		if named := cell.ZoneIn(s.times[f.block].example); named != nil {
			zone, f.local = named, true
		}
		if f.local && zone != nil {
			f.placeRepeatedHours(zone)
		} else if f.local && !warned {
			var at int64
			at, warned = f.clockGoesBack()
			if warned {
				s.warnings = append(s.warnings, s.errorf("the clock repeats an hour on %s, as when summer time ends; "+
					"give --timezone to keep both", When(at, true)).Error())
			}
		}
		f.sort()
	}
}
