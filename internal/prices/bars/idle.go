package bars

import (
	"maps"
	"math"
	"slices"

	"cotail/internal/marketdata/returns"
)

// Propose returns the decision that would close the intervals for which only idle
// inputs are awaited, or nil if there are none. While any input is active, that
// is the intervals which the active ones have passed. When all are idle, it is
// also those that ended by now, from which the caller has taken the grace.
func (j *Joiner) Propose(now int64) *Close {
	if !j.listed {
		return nil
	}
	until := j.passedByActive(now)
	for _, in := range j.inputs {
		if in.idle == nil || in.idle.Suspect == nil {
			continue
		}
		if start := *in.idle.Suspect; until < waitEnds(start, j.every) {
			until = min(until, start)
		}
	}
	oldest, found := j.OldestOpen()
	if !found || oldest >= until {
		return nil
	}
	c := &Close{Until: until, Idle: make(map[string]int64)}
	for name, in := range j.inputs {
		if in.progress < until {
			c.Idle[name] = in.revision
		}
	}
	return c
}

func (j *Joiner) passedByActive(now int64) int64 {
	slowestActive, fastest := int64(math.MaxInt64), returns.Start(now, j.every)
	for _, in := range j.inputs {
		fastest = max(fastest, in.progress)
		if in.idle == nil {
			slowestActive = min(slowestActive, in.progress)
		}
	}
	return min(slowestActive, fastest)
}

// OldestOpen returns the start of the oldest interval that has a bar and is not closed.
func (j *Joiner) OldestOpen() (start int64, found bool) {
	start = math.MaxInt64
	if j.open.Len() > 0 {
		start, _ = j.open.Span()
	}
	for _, in := range j.inputs {
		for key := range in.provisional {
			if key.start >= j.closed {
				start = min(start, key.start)
			}
		}
	}
	return start, start != math.MaxInt64
}

// Reached returns a time before which the joiner holds no bar and awaits none. An
// input that runs far ahead of it only fills the joiner's memory.
func (j *Joiner) Reached() int64 {
	if !j.listed {
		return Never
	}
	reached, _ := j.OldestOpen()
	for _, in := range j.inputs {
		if in.idle == nil {
			reached = min(reached, in.progress)
		}
	}
	if reached == math.MaxInt64 {
		return j.closed
	}
	return max(reached, j.closed)
}

// An InputStatus is where an input stands in a book.
type InputStatus struct {
	Name     string
	Progress int64
	Idle     *Idle // nil if it is active
}

// Inputs returns the inputs in the order of their names, or nil until they have been set.
func (j *Joiner) Inputs() []InputStatus {
	if !j.listed {
		return nil
	}
	all := make([]InputStatus, 0, len(j.inputs))
	for _, name := range slices.Sorted(maps.Keys(j.inputs)) {
		all = append(all, InputStatus{name, j.inputs[name].progress, j.inputs[name].idle})
	}
	return all
}

// OpenIntervals returns how many intervals hold final bars and are not closed.
func (j *Joiner) OpenIntervals() int { return j.open.Len() }

// AllIdle reports whether no input is active.
func (j *Joiner) AllIdle() bool {
	for _, in := range j.inputs {
		if in.idle == nil {
			return false
		}
	}
	return j.listed
}
