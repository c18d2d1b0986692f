package ticktest

import (
	"iter"
	"math"
	"math/rand/v2"
	"time"
	_ "time/tzdata" // for machines without zone files
)

// Hours are when a simulated market trades.
type Hours struct {
	Zone        string
	Sessions    [][2]float64 // from and to, in hours after local midnight; may pass 24
	Step        time.Duration
	Weekends    bool    // it trades on them
	Disruptions bool    // there are holidays, half days, late starts and outages
	Missing     float64 // the share of bars left out
	Jitter      bool    // ticks come at random, a Step apart on average
}

// A Moment is the time of a tick, and its volatility as a multiple of the usual.
type Moment struct {
	Time   time.Time
	Season float64
	Gap    time.Duration // for how long the market was shut before it
}

// Markets returns the hours of some kinds of market, by name.
func Markets() map[string]Hours {
	const five = 5 * time.Minute
	newYork, tokyo := [][2]float64{{9.5, 16}}, [][2]float64{{9, 11.5}, {12.5, 15}}
	return map[string]Hours{
		"hourly":        {Zone: "America/New_York", Sessions: newYork, Step: time.Hour, Disruptions: true},
		"five minutes":  {Zone: "America/New_York", Sessions: newYork, Step: five, Disruptions: true},
		"thin":          {Zone: "Europe/Berlin", Sessions: [][2]float64{{9, 17.5}}, Step: five, Missing: 0.05},
		"four hours":    {Zone: "America/New_York", Sessions: newYork, Step: 4 * time.Hour},
		"lunch":         {Zone: "Asia/Tokyo", Sessions: tokyo, Step: five, Disruptions: true},
		"lunch, hourly": {Zone: "Asia/Tokyo", Sessions: tokyo, Step: time.Hour},
		"over midnight": {Zone: "Australia/Sydney", Sessions: [][2]float64{{10, 16}}, Step: 3 * five},
		"night session": {Zone: "Asia/Shanghai", Sessions: [][2]float64{{9, 11.5}, {13.5, 15}, {21, 23}}, Step: five},
		"futures":       {Zone: "America/Chicago", Sessions: [][2]float64{{17, 40}}, Step: 3 * five},
		"currencies":    {Zone: "America/New_York", Sessions: [][2]float64{{17, 41}}, Step: time.Hour},
		"crypto":        {Zone: "UTC", Sessions: [][2]float64{{0, 24}}, Step: 3 * five, Weekends: true},
		"irregular":     {Zone: "UTC", Sessions: [][2]float64{{0, 24}}, Step: 4 * five, Weekends: true, Jitter: true},
	}
}

// Moments yields the market's ticks for so many days from 1 January 2024. A session
// is most volatile at its ends, and a tick carries the risk of the time since the last.
func (h Hours) Moments(rng *rand.Rand, days int) iter.Seq[Moment] {
	zone, err := time.LoadLocation(h.Zone)
	if err != nil {
		panic(err)
	}
	return func(yield func(Moment) bool) {
		var last time.Time
		for day := range days {
			if !h.Weekends && day%7 >= 5 {
				continue
			}
			for _, session := range h.sessionsOn(rng) {
				at := func(hours float64) time.Time { return time.Date(2024, 1, 1+day, 0, int(hours*60), 0, 0, zone) }
				open, end, first := at(session[0]), at(session[1]), true
				for t := open; t.Before(end); t = t.Add(h.wait(rng)) {
					if rng.Float64() < h.Missing {
						continue
					}
					m := Moment{Time: t, Season: 0.8 + math.Exp(-t.Sub(open).Hours()) + 0.4*math.Exp(-end.Sub(t).Hours())}
					steps := float64(min(t.Sub(last), 24*time.Hour)) / float64(h.Step)
					if first && steps > 1.2 && !h.Jitter {
						m.Gap, steps = t.Sub(last), 1+steps/8
					}
					m.Season *= math.Sqrt(steps)
					if last, first = t, false; !yield(m) {
						return
					}
				}
			}
		}
	}
}

func (h Hours) wait(rng *rand.Rand) time.Duration {
	if h.Jitter {
		return time.Duration(rng.ExpFloat64()*float64(h.Step)) + time.Millisecond
	}
	return h.Step
}

// sessionsOn returns one day's sessions.
func (h Hours) sessionsOn(rng *rand.Rand) [][2]float64 {
	from, to := h.Sessions[0][0], h.Sessions[0][1]
	switch draw := rng.IntN(250); {
	case !h.Disruptions || draw >= 13:
		return h.Sessions
	case draw < 9:
		return nil
	case draw < 11:
		return [][2]float64{{from, from + 2}}
	case draw < 12:
		return append([][2]float64{{from + 2, to}}, h.Sessions[1:]...)
	default:
		return append([][2]float64{{from, from + 1}, {to - 1, to}}, h.Sessions[1:]...)
	}
}
