package chart

import (
	"iter"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"
)

// A bucket stands for neighbouring points by the lowest and highest of them.
type bucket struct{ low, high Point }

// absorb prefers any value to a gap.
func (b *bucket) absorb(other bucket) {
	if other.low.Y < b.low.Y || math.IsNaN(b.low.Y) {
		b.low = other.low
	}
	if other.high.Y > b.high.Y || math.IsNaN(b.high.Y) {
		b.high = other.high
	}
}

func (b bucket) inOrder() (first, second Point) {
	if b.high.X < b.low.X {
		return b.high, b.low
	}
	return b.low, b.high
}

// runs yields the stretches between gaps.
func runs(points []Point) iter.Seq[[]Point] {
	return func(yield func([]Point) bool) {
		start := 0
		for i := range len(points) + 1 {
			if i < len(points) && points[i].drawable() {
				continue
			}
			if i > start && !yield(points[start:i]) {
				return
			}
			start = i + 1
		}
	}
}

// columnWidth is in pixels: about that of a line, which would hide more detail.
const columnWidth = 2

// columns yields a bucket for each column of a drawing that a run touches. Its
// ends have buckets of their own, so that a line ends on the latest value.
func columns(run []Point, c draw.Canvas, p *plot.Plot) iter.Seq[bucket] {
	x, _ := p.Transforms(&c)
	column := func(i int) int { return int(x(run[i].X) / columnWidth) }
	return func(yield func(bucket) bool) {
		b := bucket{run[0], run[0]}
		for i := 1; i < len(run); i++ {
			next := bucket{run[i], run[i]}
			if i > 1 && i < len(run)-1 && column(i) == column(i-1) {
				b.absorb(next)
				continue
			}
			if !yield(b) {
				return
			}
			b = next
		}
		yield(b)
	}
}

const maxBuckets = 1024

// A Thinner takes a line of any length, point by point, and keeps enough of it to
// draw: its ends, and the lowest and highest point of each of a bounded number
// of equal stretches. The zero value is ready to use.
type Thinner struct {
	buckets     []bucket
	halvings    int // a bucket holds 2^halvings points
	added       int
	first, last Point
}

// Add takes the next point.
func (t *Thinner) Add(p Point) {
	if t.added == 0 {
		t.first = p
	}
	if t.added == maxBuckets<<t.halvings {
		for i := range maxBuckets / 2 {
			t.buckets[i] = t.buckets[2*i]
			t.buckets[i].absorb(t.buckets[2*i+1])
		}
		t.buckets = t.buckets[:maxBuckets/2]
		t.halvings++
	}
	if i := t.added >> t.halvings; i < len(t.buckets) {
		t.buckets[i].absorb(bucket{p, p})
	} else {
		t.buckets = append(t.buckets, bucket{p, p})
	}
	t.added++
	t.last = p
}

// Points returns what is kept, in order.
func (t *Thinner) Points() []Point {
	if t.added == 0 {
		return nil
	}
	points := []Point{t.first}
	add := func(p Point) {
		if p != points[len(points)-1] {
			points = append(points, p)
		}
	}
	for _, b := range t.buckets {
		first, second := b.inOrder()
		add(first)
		add(second)
	}
	add(t.last)
	return points
}
