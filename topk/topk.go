// Package topk keeps the k largest values of a changing set.
//
// A [Set] is two heaps back to back: the top, whose root is the k-th largest
// value, and the rest, whose root is the next one. A change costs O(log n),
// allocates nothing, and reports what entered and left the top.
package topk

import (
	"fmt"
	"math"
	"math/bits"
)

// An ID names a value in a [Set], and is never negative. Of two equal values
// the one with the higher ID ranks higher, so a counter ranks the newer first.
type ID int64

// None stands for no value in a [Change].
const None ID = -1

// A Change says which value entered the top and which left it.
type Change struct{ Entered, Left ID }

// A Set holds values under IDs and knows which k are the largest. Its methods
// panic on NaN, on adding an ID twice and on removing one that is absent.
type Set struct {
	k         int
	top, rest heap
}

// New returns an empty Set that tracks its k largest values, with room for
// size values in all; more make it allocate. The IDs held at one time must differ by less than span,
// which lets an array stand in for a map: a sliding window of n values, numbered
// by a counter, has size and span n.
func New(k, size, span int) *Set {
	if k < 0 || span < 1 || span > math.MaxInt32 {
		panic(fmt.Sprintf("topk: k %d or span %d out of range", k, span))
	}
	places := make([]int16, 1<<bits.Len(uint(span-1)))
	return &Set{
		k:    k,
		top:  heap{nodes: make([]node, 0, k), places: places},
		rest: heap{nodes: make([]node, 0, max(size-k, 0)), places: places, mirror: math.MaxUint64},
	}
}

// Len returns how many values the Set holds.
func (s *Set) Len() int { return len(s.top.nodes) + len(s.rest.nodes) }

// Holds reports whether id is in the Set, and whether it is in the top. The ID
// must be within the span of those held.
func (s *Set) Holds(id ID) (held, top bool) {
	place := *s.top.place(uint64(id))
	return place != 0, place > 0
}

// Threshold returns the (k+1)-th largest value, or NaN if there is none.
func (s *Set) Threshold() float64 {
	if len(s.rest.nodes) == 0 {
		return math.NaN()
	}
	return s.rest.at(0).value()
}

// Min returns the smallest value in the top, or NaN if the top is empty.
func (s *Set) Min() float64 {
	if len(s.top.nodes) == 0 {
		return math.NaN()
	}
	return s.top.at(0).value()
}

// Max returns the largest value in the top, or NaN if the top is empty. Unlike
// the other methods it takes O(k).
func (s *Set) Max() float64 {
	nodes := s.top.nodes
	if len(nodes) == 0 {
		return math.NaN()
	}
	var largest node
	for _, leaf := range nodes[len(nodes)/2:] {
		largest.key = max(largest.key, leaf.key)
	}
	return largest.value()
}

// Insert adds a value.
func (s *Set) Insert(id ID, value float64) Change {
	n := s.newNode(id, value)
	switch {
	case len(s.top.nodes) < s.k:
		s.top.push(n)
		return Change{id, None}
	case s.k == 0 || n.below(s.top.at(0)):
		s.rest.push(n)
		return Change{None, None}
	}
	demoted := s.top.at(0)
	s.top.set(0, n)
	s.rest.push(demoted)
	return Change{id, ID(demoted.id)}
}

// Remove takes a value out.
func (s *Set) Remove(id ID) Change {
	h, i := s.release(id)
	switch {
	case h == &s.rest:
		h.remove(i)
		return Change{None, None}
	case len(s.rest.nodes) == 0:
		h.remove(i)
		return Change{None, id}
	}
	promoted := s.rest.at(0)
	s.rest.remove(0)
	s.top.set(i, promoted)
	return Change{ID(promoted.id), id}
}

// Replace removes old and inserts id in one step, at half the cost of the two,
// and reports the net change.
func (s *Set) Replace(old, id ID, value float64) Change {
	h, i := s.release(old)
	n := s.newNode(id, value)
	if h == &s.rest {
		if s.k == 0 || n.below(s.top.at(0)) {
			s.rest.set(i, n)
			return Change{None, None}
		}
		demoted := s.top.at(0)
		s.top.set(0, n)
		s.rest.set(i, demoted)
		return Change{id, ID(demoted.id)}
	}
	if len(s.rest.nodes) == 0 || s.rest.at(0).below(n) {
		s.top.set(i, n)
		return Change{id, old}
	}
	promoted := s.rest.at(0)
	s.rest.set(0, n)
	s.top.set(i, promoted)
	return Change{ID(promoted.id), old}
}

// AppendTop appends the IDs in the top whose values are at most limit, in no
// particular order; +Inf gives them all. Its cost is in the number it finds.
func (s *Set) AppendTop(ids []ID, limit float64) []ID {
	return s.top.appendUpTo(ids, 0, keyOf(limit))
}

func (s *Set) newNode(id ID, value float64) node {
	if math.IsNaN(value) {
		panic("topk: the value is NaN")
	}
	if id < 0 || *s.top.place(uint64(id)) != 0 {
		panic("topk: the ID is negative, already held, or too far from one that is held")
	}
	return node{keyOf(value), uint64(id)}
}

// release forgets where id is and returns that place, for the caller to fill.
func (s *Set) release(id ID) (*heap, int) {
	place := s.top.place(uint64(id))
	h, i := &s.top, int(*place)-1
	if *place < 0 {
		h, i = &s.rest, int(^*place)-1
	}
	i = h.find(uint64(id), i)
	if i < 0 {
		panic("topk: the ID is not held")
	}
	*place = 0
	return h, i
}
