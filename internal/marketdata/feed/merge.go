package feed

import (
	"cmp"
	"container/heap"
	"iter"
)

// merge goes through sorted lists of times in order of time, and gives the index
// of each time's list and its row there.
func merge(lists [][]int64) iter.Seq2[int, int] {
	return func(yield func(list, row int) bool) {
		var next cursors
		for i, times := range lists {
			if len(times) > 0 {
				next = append(next, cursor{time: times[0], list: i})
			}
		}
		for heap.Init(&next); len(next) > 0; heap.Fix(&next, 0) {
			c := &next[0]
			if !yield(c.list, c.row) {
				return
			}
			c.row++
			if times := lists[c.list]; c.row < len(times) {
				c.time = times[c.row]
			} else {
				heap.Pop(&next)
			}
		}
	}
}

// A cursor is the next time of a list.
type cursor struct {
	time      int64
	list, row int
}

type cursors []cursor

func (c cursors) Len() int      { return len(c) }
func (c cursors) Swap(i, j int) { c[i], c[j] = c[j], c[i] }
func (c cursors) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(c[i].time, c[j].time), cmp.Compare(c[i].list, c[j].list)) < 0
}
func (c *cursors) Push(x any) { *c = append(*c, x.(cursor)) }
func (c *cursors) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
