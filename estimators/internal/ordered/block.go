package ordered

import "math"

const blockSize = 256

// A block is a short sorted run of values. The rest of its array is +Inf, and it
// is never left full, so a search can take a fixed number of steps.
type block struct {
	values [blockSize]float64
	n      int
}

func (b *block) held() []float64 { return b.values[:b.n] }

// truncate keeps the first n values.
func (b *block) truncate(n int) {
	for i := n; i < blockSize; i++ {
		b.values[i] = math.Inf(1)
	}
	b.n = n
}

func (b *block) extend(values []float64) { b.n += copy(b.values[b.n:], values) }

// below returns how many values are less than v. Comparisons in a search are coin
// flips, so it does not branch on them; and it makes three at a time, which the
// processor overlaps. Indexes are bytes, which need no bounds check.
func (b *block) below(v float64) int {
	a := &b.values
	at := 64 * (one(a[63] < v) + one(a[127] < v) + one(a[191] < v))
	at += 16 * (one(a[at+15] < v) + one(a[at+31] < v) + one(a[at+47] < v))
	at += 4 * (one(a[at+3] < v) + one(a[at+7] < v) + one(a[at+11] < v))
	return int(at + one(a[at] < v) + one(a[at+1] < v) + one(a[at+2] < v))
}

func one(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}

func (b *block) insert(v float64) {
	i := b.below(v)
	copy(b.values[i+1:], b.values[i:b.n])
	b.values[i] = v
	b.n++
}

func (b *block) delete(i int) {
	copy(b.values[i:], b.values[i+1:b.n+1]) // with the +Inf behind them
	b.n--
}
