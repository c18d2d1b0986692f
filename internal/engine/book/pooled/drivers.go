package pooled

import "math"

// Rises returns, by index, how much more closely each member followed X over the
// last so many ticks than over the rest of the window. It is 0 for a member that
// does not count.
//
// A member's closeness on a tick is 2xz/(x² + z²), from −1 to 1. Ticks weigh by
// the size of X's move, as a small one says little about who follows it.
func (p *Pool) Rises(ticks int) []float64 {
	ticks = min(ticks, p.size/2)
	rises := make([]float64, len(p.members))
	for i, s := range p.members {
		rise := p.closeness(s, 0, ticks) - p.closeness(s, ticks, p.size)
		if s.counted && !math.IsNaN(rise) {
			rises[i] = rise
		}
	}
	return rises
}

// closeness is the mean over the ticks with an age in [from, to), or NaN.
func (p *Pool) closeness(s *series, from, to int) float64 {
	var sum, weights float64
	for age := from; age < to; age++ {
		slot := (p.next - 1 - age + p.size) % p.size
		x, z := float64(p.x.Values[slot]), float64(s.Values[slot])
		if x == away || z == away || z == 0 {
			continue
		}
		sum += math.Abs(x) * 2 * x * z / (x*x + z*z)
		weights += math.Abs(x)
	}
	return sum / weights
}
