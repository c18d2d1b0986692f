package bars

import (
	"cmp"
	"maps"
	"slices"

	"cotail/internal/marketdata/quality"
	"cotail/internal/marketdata/returns"
)

// InputState is an Input as a checkpoint holds it.
type InputState struct {
	Latest  int64                   `json:"latest"`
	Symbols map[string]Health       `json:"symbols"`
	Books   map[string]BuilderState `json:"books"` // by ID
}

// BuilderState is one book's part of an InputState.
type BuilderState struct {
	Progress int64                           `json:"progress"`
	Revision int64                           `json:"revision"`
	Open     []returns.Bar                   `json:"open"`
	Filters  map[string]*quality.SpikeFilter `json:"filters,omitempty"`
	Suspects map[string]returns.Bar          `json:"suspects,omitempty"`
}

// State returns the input's state, which is valid until its next price. Its
// final bars must have been reported.
func (in *Input) State() InputState {
	s := InputState{Latest: in.latest, Symbols: in.Health(), Books: make(map[string]BuilderState)}
	for _, b := range in.builders {
		s.Books[b.ID] = BuilderState{b.progress, b.revision, b.open.Open(), b.filters, b.suspects}
	}
	return s
}

// Restore gives a new input an earlier state. Books that have been added since
// start empty, and those that have been removed are dropped.
func (in *Input) Restore(s InputState) {
	in.latest = s.Latest
	for name, health := range s.Symbols {
		if builders := in.buildersOf(name); len(builders) > 0 {
			in.symbols[name] = &symbol{health, builders}
		}
	}
	for _, b := range in.builders {
		if saved, found := s.Books[b.ID]; found {
			b.restore(saved)
		}
	}
}

func (b *builder) restore(s BuilderState) {
	b.progress, b.revision = s.Progress, s.Revision
	for _, bar := range s.Open {
		b.open.Add(bar)
	}
	if b.DropSpikes {
		maps.Copy(b.filters, s.Filters)
		maps.Copy(b.suspects, s.Suspects)
		return
	}
	for _, suspect := range s.Suspects {
		b.open.Add(suspect)
	}
}

// Serves reports whether any of the books has made progress in this state.
func (s InputState) Serves(books []Book) bool {
	return slices.ContainsFunc(books, func(book Book) bool {
		saved, found := s.Books[book.ID]
		return found && saved.Progress != Never
	})
}

// JoinerState is a Joiner as a checkpoint holds it.
type JoinerState struct {
	Listed bool          `json:"listed"`
	Closed int64         `json:"closed"`
	Open   []returns.Bar `json:"open"`
	// Inputs has for each the report that would put it where it stands.
	Inputs []Report `json:"inputs"`
}

// State returns a copy of the joiner's state.
func (j *Joiner) State() JoinerState {
	s := JoinerState{Listed: j.listed, Closed: j.closed, Open: j.open.Open()}
	for _, name := range slices.Sorted(maps.Keys(j.inputs)) {
		in := j.inputs[name]
		open := slices.SortedFunc(maps.Values(in.provisional), func(a, b returns.Bar) int {
			return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Symbol, b.Symbol))
		})
		s.Inputs = append(s.Inputs, Report{Input: name, Progress: in.progress, Revision: in.revision, Open: open, Idle: in.idle})
	}
	return s
}

// Restore gives a new joiner an earlier state.
func (j *Joiner) Restore(s JoinerState) {
	j.listed, j.closed = s.Listed, s.Closed
	for _, bar := range s.Open {
		j.open.Add(bar)
	}
	for _, r := range s.Inputs {
		in := j.input(r.Input)
		in.progress, in.revision, in.idle = r.Progress, r.Revision, r.Idle
		for _, bar := range r.Open {
			in.provisional[j.key(bar)] = bar
		}
	}
}
