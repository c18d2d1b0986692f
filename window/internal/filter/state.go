package filter

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// Save returns all that a remembers. This is a stored format: the fields of [state]
// in order, little-endian.
func (a *Adaptive) Save() []byte {
	saved, _ := binary.Append(nil, binary.LittleEndian, &a.state) // cannot fail on fields of fixed size
	return saved
}

// Load returns the filter that was saved.
func Load(saved []byte) (*Adaptive, error) {
	a := &Adaptive{}
	if n, err := binary.Decode(saved, binary.LittleEndian, &a.state); err != nil || n != len(saved) {
		return nil, errors.New("the filter's state has the wrong length")
	}
	if !a.Calendar.valid() || !a.Series[0].valid() || !a.Series[1].valid() {
		return nil, errors.New("the filter's state is impossible")
	}
	a.forecast()
	return a, nil
}

func (c *calendar) valid() bool {
	impossible := func(g gap) bool { return g.Kind > breakGap || min(g.Start, g.End) < 0 || max(g.Start, g.End) >= day }
	return c.Step >= 0 && c.Spread >= 0 && !slices.ContainsFunc(c.Gaps[:], impossible)
}

func (s *series) valid() bool {
	m := &s.Blend.Means
	least := 1e-40
	if m.Count == 0 {
		least = 0
	}
	return between(0, 1/slowRate, m.Count) &&
		between(least, 1e70, m.Slow, m.Medium, m.Loss, m.Gain) &&
		between(-1e9, 1e9, s.Blend.Descent[:]...) &&
		between(priorPull/100, 1, s.Blend.Weights[:]...) &&
		between(1/mostFactor, mostFactor, s.Seasons.Factors[:]...) &&
		between(0, mostVisits+1, s.Seasons.Visits[:]...) &&
		between(math.SmallestNonzeroFloat64, seasonCap*seasonCap, s.Seasons.MeanSquare)
}

func between(lo, hi float64, values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || v < lo || v > hi })
}

// Rewind forgets the level of volatility and the time of the last tick. It keeps the
// weights, the seasons and the market's hours.
func (a *Adaptive) Rewind() {
	a.Calendar.Started = false
	for i := range a.Series {
		a.Series[i].Blend.Means = means{}
	}
	a.forecast()
}

// Adopt starts a series, 0 or 1, from where an EWMA stands. Filtered is that EWMA's
// last results, with their signs, oldest first. Each of its steps can be undone, which
// gives back the returns for the blend to learn from.
func (a *Adaptive) Adopt(series int, from EWMA, filtered []float64) {
	scales := make([]float64, len(filtered)+1) // before each return, and after the last
	scales[len(filtered)] = from.Value
	for i, z := range slices.Backward(filtered) {
		scales[i] = scales[i+1]
		if z != 0 {
			scales[i] = clamp(scales[i]/(decay+(1-decay)*math.Abs(z)), SmallestReturn, LargestReturn)
		}
	}
	b, first := &a.Series[series].Blend, scales[0]
	b.Means = means{float64(min(from.Seen, SeedReturns)), first, first, first, first}
	for i, z := range filtered {
		if r, scale := z*scales[i], b.scale(); math.Abs(r) >= SmallestReturn {
			b.update(clamp(r/scale, -Cap, Cap), scale)
		}
	}
	a.forecast()
}
