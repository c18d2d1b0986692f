package chart

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestThinnerKeepsEndsAndEveryLocalExtreme(t *testing.T) {
	for _, n := range []int{1, 2, maxBuckets, maxBuckets + 1, 100_003} {
		random := rand.New(rand.NewPCG(1, uint64(n)))
		var thinner Thinner
		all := make([]Point, n)
		for i := range all {
			all[i] = Point{float64(i), random.NormFloat64()}
			thinner.Add(all[i])
		}
		kept := thinner.Points()
		if kept[0] != all[0] || kept[len(kept)-1] != all[n-1] || len(kept) > 2*maxBuckets+2 || n <= maxBuckets && len(kept) != n ||
			!slices.IsSortedFunc(kept, func(a, b Point) int { return cmp.Compare(a.X, b.X) }) {
			t.Fatalf("of %d points %d are kept, from %v to %v", n, len(kept), kept[0], kept[len(kept)-1])
		}
		byY := func(a, b Point) int { return cmp.Compare(a.Y, b.Y) }
		for stretch := range slices.Chunk(all, 256) {
			if !slices.Contains(kept, slices.MaxFunc(stretch, byY)) || !slices.Contains(kept, slices.MinFunc(stretch, byY)) {
				t.Fatalf("of %d points, an extreme after %v is lost", n, stretch[0].X)
			}
		}
	}
}

func TestThinnerKeepsAValueAmongGapsAndALongGap(t *testing.T) {
	var thinner Thinner
	for i := range 50_000 {
		p := Point{float64(i), math.NaN()}
		if i == 12_345 || i > 40_000 {
			p.Y = 1
		}
		thinner.Add(p)
	}
	if got := slices.Collect(runs(thinner.Points())); len(got) != 2 || got[0][0].X != 12_345 {
		t.Errorf("got %d runs, the first from %v", len(got), got[0][0])
	}
}
