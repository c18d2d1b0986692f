package prices

import (
	"context"
	"maps"
	"slices"
	"time"

	"cotail/internal/prices/bars"
	"cotail/internal/prices/health"
)

const (
	// History may be written a partition at a time, so an old interval waits this
	// long for the producer's other batches.
	historyDelay = 250 * time.Millisecond
	// A proposal that cannot be confirmed in this time is made anew.
	proposalLasts = 5 * time.Second
	// A hold is overdue this long after a quiet partition would have been idle.
	overdueAfter = 10 * time.Second
)

// An endsFunc returns where the committed records of some inputs end.
type endsFunc func(ctx context.Context, inputs []string) (map[string]int64, error)

// A closeDecider decides when a book stops waiting for its idle inputs. An input's word
// that it is idle may be out of date, as when its owner has died. So the closeDecider
// asks Kafka where the partition ends, and waits for the input to have read that far.
type closeDecider struct {
	Timing
	joiner *bars.Joiner
	every  time.Duration

	proposal  *bars.Close
	notBefore time.Time
	ends      map[string]int64 // asked for after the proposal was made

	asleep bool // every input is idle
	woke   time.Time

	held      int64 // the interval of the last hold
	heldSince time.Time
}

// noteActivity is called after each report.
func (c *closeDecider) noteActivity(now time.Time) {
	asleep := c.joiner.AllIdle()
	if c.asleep && !asleep {
		c.woke = now
	}
	c.asleep = asleep
}

// decide returns a decision to record, or nil if there is none yet.
func (c *closeDecider) decide(ctx context.Context, now time.Time, askEnds endsFunc) *bars.Close {
	if c.proposal == nil || !c.joiner.Holds(c.proposal) || now.After(c.notBefore.Add(proposalLasts)) {
		c.propose(now)
	}
	if c.proposal == nil || now.Before(c.notBefore) {
		return nil
	}
	if c.ends == nil {
		ends, err := askEnds(ctx, slices.Sorted(maps.Keys(c.proposal.Idle)))
		if err != nil {
			return nil // an outage, which the client reports
		}
		c.ends = ends
	}
	if slices.ContainsFunc(c.joiner.Inputs(), c.isBehind) {
		return nil
	}
	decision := c.proposal
	c.proposal, c.ends = nil, nil
	return decision
}

func (c *closeDecider) propose(now time.Time) {
	c.proposal, c.ends, c.notBefore = c.joiner.Propose(now.Add(-c.Grace).UnixNano()), nil, now
	if !c.isHistory(c.proposal, now) {
		return
	}
	c.notBefore = now.Add(historyDelay)
	// When history starts to arrive, the other partitions get the time that they
	// would have had if the monitor had started with it.
	if settled := c.woke.Add(c.IdleAfter); !c.asleep && settled.After(c.notBefore) {
		c.notBefore = settled
	}
}

// isHistory reports whether there is a decision, and live prices would have led to it earlier.
func (c *closeDecider) isHistory(decision *bars.Close, now time.Time) bool {
	return decision != nil && decision.Until < now.Add(-c.Grace-c.IdleAfter).UnixNano()
}

// isBehind reports whether an idle input has yet to read what Kafka had for it.
func (c *closeDecider) isBehind(in bars.InputStatus) bool {
	end, asked := c.ends[in.Name]
	return asked && in.Idle != nil && in.Idle.Offset < end
}

// hold says which inputs keep the oldest interval open, if it is time that it closed.
func (c *closeDecider) hold(now time.Time) *health.Hold {
	oldest, found := c.joiner.OldestOpen()
	if !found {
		return nil
	}
	var holders []string
	unusual := false // it is not just that the whole feed lags the clock
	for _, in := range c.joiner.Inputs() {
		passed := in.Progress > oldest
		if !passed && (in.Idle == nil || c.isBehind(in)) {
			holders = append(holders, in.Name)
		}
		unusual = unusual || passed || c.isBehind(in) || in.Idle == nil && in.Progress == bars.Never
	}
	start := time.Unix(0, oldest).UTC()
	if len(holders) == 0 || !unusual && now.Before(start.Add(c.every+c.Grace)) {
		return nil
	}
	if oldest != c.held || c.heldSince.IsZero() {
		c.held, c.heldSince = oldest, now.UTC()
	}
	overdue := unusual && now.Sub(c.heldSince) > c.IdleAfter+overdueAfter
	return &health.Hold{Interval: start, Inputs: holders, Since: c.heldSince, Overdue: overdue}
}
