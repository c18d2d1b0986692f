package service

import (
	"math"
	"testing"

	"cotail/internal/config"
	"cotail/stream"
)

func TestFalseAlarmsAddUpOverPairs(t *testing.T) {
	s := new(Service)
	s.reloads.current.Store(new(config.Config))
	perSecond, pairs := s.falseAlarmRate([]stream.PairStatus{{Pair: "fast", Pace: 4}, {Pair: "slow", Pace: 1}, {Pair: "new"}})
	if gap := 1 / perSecond; math.Abs(gap-1000) > 1e-9 || pairs != 2 {
		t.Errorf("5 ticks a second at one in 5000 gave an alarm every %v s, over %d pairs", gap, pairs)
	}
}
