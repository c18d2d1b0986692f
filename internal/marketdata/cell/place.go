package cell

import (
	"strings"
	"sync"
	"time"
)

// isPlace reports whether s has the form of a zone's full name, such as US/Eastern.
func isPlace(s string) bool { return strings.Contains(s, "/") && !strings.ContainsAny(s, " .[(") }

// places holds the zones met so far, as loading one costs far more than reading a row.
var places sync.Map

func placeCalled(name string) (*time.Location, bool) {
	if place, ok := places.Load(name); ok {
		return place.(*time.Location), true
	}
	name = strings.Clone(name) // it is part of a buffer of rows
	place, err := time.LoadLocation(name)
	if err == nil {
		places.Store(name, place)
	}
	return place, err == nil
}

// OffsetAt returns the seconds east of UTC of a place whose clocks show wall.
func OffsetAt(wall int64, place *time.Location) int {
	t := time.Unix(0, wall).UTC()
	hour, minute, second := t.Clock()
	return int(t.Unix() - time.Date(t.Year(), t.Month(), t.Day(), hour, minute, second, 0, place).Unix())
}
