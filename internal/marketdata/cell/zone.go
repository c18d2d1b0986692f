package cell

import (
	"strings"
	"sync"
	"time"
)

// isZoneName reports whether s has the form of a zone's full name, such as US/Eastern.
func isZoneName(s string) bool { return strings.Contains(s, "/") && !strings.ContainsAny(s, " .[(") }

// loadedZones holds the zones met so far, as loading one costs far more than reading a row.
var loadedZones sync.Map

func loadZone(name string) (*time.Location, bool) {
	if zone, ok := loadedZones.Load(name); ok {
		return zone.(*time.Location), true
	}
	name = strings.Clone(name) // it is part of a buffer of rows
	zone, err := time.LoadLocation(name)
	if err == nil {
		loadedZones.Store(name, zone)
	}
	return zone, err == nil
}

// ZoneIn returns the zone that a time names in full and gives no offset for, or nil.
func ZoneIn(s string) *time.Location {
	var parts timeParts
	if !parts.scan(s) || parts.zoned {
		return nil
	}
	return parts.zone
}

// OffsetAt returns the seconds east of UTC of a zone whose clocks show wall.
func OffsetAt(wall int64, zone *time.Location) int {
	t := time.Unix(0, wall).UTC()
	hour, minute, second := t.Clock()
	return int(t.Unix() - time.Date(t.Year(), t.Month(), t.Day(), hour, minute, second, 0, zone).Unix())
}
