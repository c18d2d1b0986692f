package timestamp

import "time"

const minuteLength = len("2006-01-02T15:04:")

// A Cache remembers the minute of the last time that it read in UTC, as the next
// message is nearly always of the same one. Its zero value is ready to use.
type Cache struct {
	minute [minuteLength]byte
	start  int64 // of that minute, in Unix seconds
}

// Parse gives what [Parse] does.
func (c *Cache) Parse(text []byte, unit time.Duration, zone *time.Location) (time.Time, bool) {
	seconds, nanos, isUTC := parseSeconds(text)
	if isUTC && string(text[:minuteLength]) == string(c.minute[:]) {
		return time.Unix(c.start+seconds, nanos), true
	}
	t, ok := Parse(text, unit, zone)
	if ok && isUTC {
		copy(c.minute[:], text)
		c.start = t.Unix() - seconds
	}
	return t, ok
}

// parseSeconds reads the end of a time such as 2006-01-02T15:04:05.999Z.
func parseSeconds(text []byte) (seconds, nanos int64, ok bool) {
	if len(text) < minuteLength+len("05Z") || text[minuteLength-1] != ':' || text[len(text)-1] != 'Z' {
		return 0, 0, false
	}
	tens, ones := text[minuteLength]-'0', text[minuteLength+1]-'0'
	fraction := text[minuteLength+2 : len(text)-1]
	if tens > 5 || ones > 9 || len(fraction) == 1 || len(fraction) > 0 && fraction[0] != '.' {
		return 0, 0, false
	}
	place := int64(time.Second)
	for i := 1; i < len(fraction); i++ {
		if fraction[i]-'0' > 9 {
			return 0, 0, false
		}
		place /= 10
		nanos += int64(fraction[i]-'0') * place
	}
	return int64(tens*10 + ones), nanos, true
}
