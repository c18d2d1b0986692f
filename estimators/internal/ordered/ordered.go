// Package ordered is a sorted multiset of floats that answers rank queries.
//
// Values lie in short sorted blocks, so a change moves at most one block's worth
// of memory, and a Fenwick tree over the blocks' lengths makes a rank O(log n).
package ordered

import (
	"iter"
	"math"
	"slices"
)

// A Set holds finite floats, with repeats.
type Set struct {
	blocks []*block  // never none; only a lone block may be empty
	fences []float64 // blocks[i] ≤ fences[i] ≤ blocks[i+1]
	counts []int     // Fenwick tree over the lengths of the blocks
	spare  []*block
	size   int
}

// New returns an empty Set that holds up to capacity values without allocating.
func New(capacity int) *Set {
	most := 1
	if capacity >= blockSize {
		// Neighbours are merged when together they fill half a block, so blocks
		// are on average more than a quarter full.
		most = 4*capacity/blockSize + 2
	}
	s := &Set{blocks: make([]*block, 0, most), fences: make([]float64, 0, most-1), counts: make([]int, 0, most)}
	blocks := make([]block, most)
	for i := range blocks {
		s.spare = append(s.spare, &blocks[i])
	}
	s.blocks = append(s.blocks, s.emptyBlock())
	return s
}

// Len returns the number of values.
func (s *Set) Len() int { return s.size }

// Insert adds v.
func (s *Set) Insert(v float64) {
	b := s.blockFor(v)
	s.blocks[b].insert(v)
	s.resized(b, +1)
	if s.blocks[b].n == blockSize {
		s.split(b)
	}
}

// Delete removes one v. It panics if there is none.
func (s *Set) Delete(v float64) {
	b, i := s.seek(v)
	if s.blocks[b].values[i] != v {
		panic("ordered: the value is not held")
	}
	s.blocks[b].delete(i)
	s.resized(b, -1)
	if b+1 < len(s.blocks) && s.mergeable(b) {
		s.merge(b)
	}
	if b > 0 && s.mergeable(b-1) {
		s.merge(b - 1)
	}
}

// Below returns how many values are less than v.
func (s *Set) Below(v float64) int {
	b := s.blockFor(v)
	return s.before(b) + s.blocks[b].below(v)
}

// Above returns how many values are greater than v.
func (s *Set) Above(v float64) int {
	return s.size - s.Below(math.Nextafter(v, math.Inf(1)))
}

// Between yields the values in [from, to) in rising order.
func (s *Set) Between(from, to float64) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for b, i := s.seek(from); b < len(s.blocks); b, i = b+1, 0 {
			for _, v := range s.blocks[b].held()[i:] {
				if v >= to || !yield(v) {
					return
				}
			}
		}
	}
}

// blockFor returns the number of fences below v, by a binary search that does not
// branch on its comparisons.
func (s *Set) blockFor(v float64) int {
	at := 0
	for n := len(s.fences); n > 0; n >>= 1 {
		at += (n - n>>1) * int(one(s.fences[at+n>>1] < v))
	}
	return at
}

// seek finds the first value that is at least v, or else the +Inf at the very end.
func (s *Set) seek(v float64) (b, index int) {
	b = s.blockFor(v)
	index = s.blocks[b].below(v)
	if b+1 < len(s.blocks) && index == s.blocks[b].n {
		return b + 1, 0
	}
	return b, index
}

// before returns how many values lie in the blocks before b.
func (s *Set) before(b int) int {
	n := 0
	for ; b > 0; b &= b - 1 {
		n += s.counts[b-1]
	}
	return n
}

func (s *Set) resized(b, by int) {
	s.size += by
	for ; b < len(s.counts); b |= b + 1 {
		s.counts[b] += by
	}
}

func (s *Set) split(b int) {
	low, high := s.blocks[b], s.emptyBlock()
	high.extend(low.values[blockSize/2:])
	low.truncate(blockSize / 2)
	s.blocks = slices.Insert(s.blocks, b+1, high)
	s.fences = slices.Insert(s.fences, b, high.values[0])
	s.recount()
}

func (s *Set) mergeable(b int) bool {
	low, high := s.blocks[b].n, s.blocks[b+1].n
	return low+high <= blockSize/2 || low == 0 || high == 0
}

func (s *Set) merge(b int) {
	s.blocks[b].extend(s.blocks[b+1].held())
	s.spare = append(s.spare, s.blocks[b+1])
	s.blocks = slices.Delete(s.blocks, b+1, b+2)
	s.fences = slices.Delete(s.fences, b, b+1)
	s.recount()
}

func (s *Set) emptyBlock() *block {
	if len(s.spare) == 0 {
		s.spare = append(s.spare, new(block))
	}
	b := s.spare[len(s.spare)-1]
	s.spare = s.spare[:len(s.spare)-1]
	b.truncate(0)
	return b
}

func (s *Set) recount() {
	s.counts = s.counts[:0]
	for _, b := range s.blocks {
		s.counts = append(s.counts, b.n)
	}
	for i, n := range s.counts {
		if parent := i | (i + 1); parent < len(s.counts) {
			s.counts[parent] += n
		}
	}
}
