package topk_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cotail/topk"
)

func Example() {
	// The two largest of the last four values.
	const k, n = 2, 4
	set := topk.New(k, n, n)
	for i, value := range []float64{5, 1, 9, 3, 2, 8} {
		id := topk.ID(i)
		if i < n {
			set.Insert(id, value)
			continue
		}
		change := set.Replace(id-n, id, value)
		fmt.Printf("%+v, threshold %v\n", change, set.Threshold())
	}
	// Output:
	// {Entered:3 Left:0}, threshold 2
	// {Entered:5 Left:3}, threshold 3
}

// ranked sorts the IDs from the largest value down, the higher ID first on a tie.
func ranked(values map[topk.ID]float64) []topk.ID {
	return slices.SortedFunc(maps.Keys(values), func(a, b topk.ID) int {
		return cmp.Or(cmp.Compare(values[b], values[a]), cmp.Compare(b, a))
	})
}

// onlyIn returns the one ID that is in a but not in b, or None.
func onlyIn(a, b []topk.ID) topk.ID {
	if i := slices.IndexFunc(a, func(id topk.ID) bool { return !slices.Contains(b, id) }); i >= 0 {
		return a[i]
	}
	return topk.None
}

func TestSetEqualsAPlainSort(t *testing.T) {
	const span = 50
	special := []float64{0, math.Copysign(0, -1), 1, 1, -1, math.Inf(1), math.Inf(-1), 5e-324}
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		k := []int{0, 1, 2, 10, 30, span}[seed%6]
		set, values := topk.New(k, span, span), map[topk.ID]float64{}
		var top []topk.ID
		for step := range 500 {
			id, value := topk.ID(rng.IntN(span)), rng.NormFloat64()
			if rng.IntN(3) == 0 {
				value = special[rng.IntN(len(special))]
			}
			var change topk.Change
			old := topk.ID(rng.IntN(span))
			_, held := values[id]
			_, oldHeld := values[old]
			switch {
			case held:
				change = set.Remove(id)
				delete(values, id)
			case oldHeld:
				change = set.Replace(old, id, value)
				delete(values, old)
				values[id] = value
			default:
				change = set.Insert(id, value)
				values[id] = value
			}

			order, before := ranked(values), top
			top = order[:min(k, len(order))]
			threshold, smallest, largest := math.NaN(), math.NaN(), math.NaN()
			if len(order) > k {
				threshold = values[order[k]]
			}
			if len(top) > 0 {
				smallest, largest = values[top[len(top)-1]], values[top[0]]
			}
			low := slices.DeleteFunc(slices.Clone(top), func(id topk.ID) bool { return values[id] > 1 })
			want := fmt.Sprint(topk.Change{Entered: onlyIn(top, before), Left: onlyIn(before, top)}, len(values), slices.Sorted(slices.Values(low)))
			got := fmt.Sprint(change, set.Len(), slices.Sorted(slices.Values(set.AppendTop(nil, 1))))
			gotValues, wantValues := []float64{set.Threshold(), set.Min(), set.Max()}, []float64{threshold, smallest, largest}
			if got != want || slices.Compare(gotValues, wantValues) != 0 {
				t.Fatalf("seed %d, step %d:\n got %s %v\nwant %s %v", seed, step, got, gotValues, want, wantValues)
			}
		}
	}
}

func TestMisusePanics(t *testing.T) {
	for name, misuse := range map[string]func(*topk.Set){
		"NaN":              func(s *topk.Set) { s.Insert(1, math.NaN()) },
		"repeated ID":      func(s *topk.Set) { s.Insert(0, 2) },
		"negative ID":      func(s *topk.Set) { s.Insert(-1, 2) },
		"beyond the span":  func(s *topk.Set) { s.Insert(4, 2) },
		"absent ID":        func(s *topk.Set) { s.Remove(1) },
		"absent, same low": func(s *topk.Set) { s.Remove(4) },
	} {
		t.Run(name, func(t *testing.T) {
			set := topk.New(1, 4, 4)
			set.Insert(0, 1)
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misuse(set)
		})
	}
}

func TestAnIDIsFoundAnywhereInALongHeap(t *testing.T) {
	const n, k = 80_000, 40_000
	s := topk.New(k, 100, n)
	for id := range topk.ID(n) {
		s.Insert(id, float64(id*7919%n))
	}
	for id := range topk.ID(n) {
		if id*7919%n%2 == 1 {
			s.Remove(id)
		}
	}
	if s.Len() != k || s.Min() != 0 || s.Max() != n-2 {
		t.Errorf("%d values are left, from %v to %v", s.Len(), s.Min(), s.Max())
	}
}
