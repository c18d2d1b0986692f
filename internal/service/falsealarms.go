package service

import (
	"context"
	"time"

	"go.uber.org/zap"

	"cotail/internal/format/humanize"
	"cotail/stream"
)

// logFalseAlarms says what the false-alarm settings come to in calendar time over
// all pairs: once the pace of their ticks is known, and whenever that figure has
// doubled or halved.
func (s *Service) logFalseAlarms(ctx context.Context) error {
	var logged float64
	for wait := 3 * time.Second; ; wait = min(2*wait, 10*time.Minute) {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(wait):
		}
		perSecond, pairs := s.falseAlarmRate(s.Monitor.Pairs())
		if perSecond > 0 && (perSecond > 2*logged || perSecond < logged/2) {
			logged = perSecond
			s.Log.Info("at the present pace of ticks, chance alone will raise a false alarm about every "+humanize.Span(1/perSecond),
				zap.Int("pairs", pairs))
		}
	}
}

// falseAlarmRate adds up the pairs whose pace is known.
func (s *Service) falseAlarmRate(statuses []stream.PairStatus) (perSecond float64, pairs int) {
	for _, p := range statuses {
		if settings, err := s.currentConfig().Engine(p.Pair); err == nil && p.Pace > 0 {
			perSecond += settings.FalseAlarmRate() * p.Pace
			pairs++
		}
	}
	return perSecond, pairs
}
