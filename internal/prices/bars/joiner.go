package bars

import (
	"math"
	"slices"
	"time"

	"cotail/internal/marketdata/returns"
)

// A Joiner gathers the bars of all the inputs of one book.
type Joiner struct {
	every  int64
	inputs map[string]*inputState
	listed bool // SetInputs has named every input that has reported, so none is overlooked
	open   *returns.Bars
	closed int64 // the end of the last interval given out
}

type inputState struct {
	progress int64
	revision int64
	idle     *Idle
	// provisional holds the open bars that the input sent when idle. Those
	// that closed an interval stay until the input passes it, to tell which of
	// the prices in its final bar came late.
	provisional map[barKey]returns.Bar
}

type barKey struct {
	start  int64
	symbol string
}

// NewJoiner returns a joiner that closes nothing until it is told its inputs.
func NewJoiner(every time.Duration) *Joiner {
	return &Joiner{every: int64(every), inputs: make(map[string]*inputState), open: returns.NewBars(int64(every)), closed: Never}
}

// SetInputs names the inputs to wait for, and returns the intervals that this closes.
func (j *Joiner) SetInputs(names []string) []returns.Interval {
	kept := make(map[string]*inputState, len(names))
	for _, name := range names {
		kept[name] = j.input(name)
	}
	j.inputs, j.listed = kept, true
	return j.closePassed()
}

func (j *Joiner) input(name string) *inputState {
	in := j.inputs[name]
	if in == nil {
		in = &inputState{progress: Never, provisional: make(map[barKey]returns.Bar)}
		j.inputs[name] = in
	}
	return in
}

// Take reads a report, and returns the intervals that it closes. It calls late
// with the number of a symbol's prices that came after their interval was closed.
func (j *Joiner) Take(r *Report, late func(symbol string, prices int)) []returns.Interval {
	// A new topic's first report may come before those of its other partitions.
	j.listed = j.listed && j.inputs[r.Input] != nil
	in := j.input(r.Input)
	for _, bar := range r.Final {
		bar.Source = r.Input
		switch {
		case bar.Time < in.progress: // a repeat
		case bar.Time >= j.closed:
			j.open.Add(bar)
		default:
			if missed := bar.Updates - in.provisional[j.key(bar)].Updates; missed > 0 {
				late(bar.Symbol, missed)
			}
		}
	}

	in.progress = max(in.progress, r.Progress)
	for key := range in.provisional {
		outdated := r.Revision != in.revision && key.start >= j.closed
		if outdated || key.start < in.progress {
			delete(in.provisional, key)
		}
	}
	in.revision, in.idle = r.Revision, r.Idle
	for _, bar := range r.Open {
		bar.Source = r.Input
		if bar.Time >= max(in.progress, j.closed) {
			in.provisional[j.key(bar)] = bar
		}
	}
	return j.closePassed()
}

func (j *Joiner) key(bar returns.Bar) barKey {
	return barKey{returns.Start(bar.Time, j.every), bar.Symbol}
}

// closePassed closes the intervals that every input has passed.
func (j *Joiner) closePassed() []returns.Interval {
	if !j.listed || len(j.inputs) == 0 {
		return nil
	}
	passed := int64(math.MaxInt64)
	for _, in := range j.inputs {
		passed = min(passed, in.progress)
	}
	return j.closeUntil(passed)
}

func (j *Joiner) closeUntil(until int64) []returns.Interval {
	intervals := j.open.Close(until)
	if len(intervals) > 0 {
		j.closed = intervals[len(intervals)-1].Start + j.every
	}
	return intervals
}

// Close carries out a decision, unless it is void, and returns the intervals that it closes.
func (j *Joiner) Close(c *Close) []returns.Interval {
	if !j.Holds(c) {
		return nil
	}
	for _, in := range j.inputs {
		for key, bar := range in.provisional {
			if key.start >= j.closed && key.start < c.Until {
				j.open.Add(bar)
			}
		}
	}
	return j.closeUntil(c.Until)
}

// Holds reports whether each input that a decision passes over is still idle as it was.
func (j *Joiner) Holds(c *Close) bool {
	if !j.listed {
		return false
	}
	for name, in := range j.inputs {
		revision, passedOver := c.Idle[name]
		if in.progress < c.Until && (!passedOver || in.idle == nil || in.revision != revision) {
			return false
		}
	}
	return true
}

// Closed returns the end of the last interval given out, or Never.
func (j *Joiner) Closed() int64 { return j.closed }

// HasInputs reports whether the joiner waits for just these inputs.
func (j *Joiner) HasInputs(names []string) bool {
	unknown := func(name string) bool { return j.inputs[name] == nil }
	return j.listed && len(names) == len(j.inputs) && !slices.ContainsFunc(names, unknown)
}
