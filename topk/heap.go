package topk

import (
	"math"
	"math/bits"
)

// A node is a value and its ID as one 128-bit integer, so that comparing two,
// ties included, is a subtraction and not a branch the processor would miss.
type node struct{ key, id uint64 }

const signBit = 1 << 63

// keyOf maps floats to integers in the same order.
func keyOf(value float64) uint64 {
	b := math.Float64bits(value + 0) // adding zero turns −0 into 0
	return b ^ (uint64(int64(b)>>63) | signBit)
}

func (n node) value() float64 {
	return math.Float64frombits(n.key ^ (uint64(int64(^n.key)>>63) | signBit))
}

// borrow is 1 if n ranks below o, and otherwise 0.
func (n node) borrow(o node) uint64 {
	_, b := bits.Sub64(n.id, o.id, 0)
	_, b = bits.Sub64(n.key, o.key, b)
	return b
}

func (n node) below(o node) bool { return n.borrow(o) != 0 }

// A heap is a binary min-heap that records where each ID is. With every bit of
// mirror set it stores its nodes complemented, which makes it a max-heap.
//
// container/heap would do the same through an interface, at the price of an
// allocation for each push and an indirect call for each comparison.
type heap struct {
	nodes  []node
	mirror uint64
	// places is indexed by the low bits of an ID, and shared by both heaps of a
	// Set. It holds index%stride + 1, complemented in the mirrored heap; 0 is absent.
	places []int16
}

// stride keeps a place within two bytes, as places are much of a Set's memory. Only
// in a longer heap does finding an ID take more than one try.
const stride = 1 << 14

// find returns the index of the node with an ID, given its remainder, or else −1.
func (h *heap) find(id uint64, remainder int) int {
	for i := remainder; uint(i) < uint(len(h.nodes)); i += stride {
		if h.nodes[i].id^h.mirror == id {
			return i
		}
	}
	return -1
}

func (h *heap) flip(n node) node { return node{n.key ^ h.mirror, n.id ^ h.mirror} }

func (h *heap) at(i int) node { return h.flip(h.nodes[i]) }

func (h *heap) place(id uint64) *int16 { return &h.places[id&uint64(len(h.places)-1)] }

func (h *heap) push(n node) {
	h.nodes = append(h.nodes, node{})
	h.set(len(h.nodes)-1, n)
}

func (h *heap) remove(i int) {
	end := len(h.nodes) - 1
	last := h.at(end)
	h.nodes = h.nodes[:end]
	if i < end {
		h.set(i, last)
	}
}

// set overwrites the node at i with n and sifts it to where it belongs.
func (h *heap) set(i int, n node) {
	nodes, places, mirror := h.nodes, h.places, h.mirror
	store := func(i int, n node) {
		nodes[i] = n
		places[(n.id^mirror)&uint64(len(places)-1)] = int16(i&(stride-1)+1) ^ int16(mirror)
	}
	n = h.flip(n)
	start := i
	for ; i > 0 && n.below(nodes[(i-1)>>1]); i = (i - 1) >> 1 {
		store(i, nodes[(i-1)>>1])
	}
	if i == start {
		for child := 2*i + 1; child < len(nodes); i, child = child, 2*child+1 {
			if child+1 < len(nodes) {
				child += int(nodes[child+1].borrow(nodes[child]))
			}
			if n.below(nodes[child]) {
				break
			}
			store(i, nodes[child])
		}
	}
	store(i, n)
}

// appendUpTo appends the IDs under node i of a min-heap with keys up to limit.
func (h *heap) appendUpTo(ids []ID, i int, limit uint64) []ID {
	if i >= len(h.nodes) || h.nodes[i].key > limit {
		return ids
	}
	ids = append(ids, ID(h.nodes[i].id))
	return h.appendUpTo(h.appendUpTo(ids, 2*i+1, limit), 2*i+2, limit)
}
