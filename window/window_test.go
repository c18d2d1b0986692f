package window_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"cotail/internal/testkit/ticktest"
	"cotail/window"
)

func newWindow(t *testing.T, c window.Config) *window.Window {
	t.Helper()
	w, err := window.New(c)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func push(t *testing.T, w *window.Window, x, y float64) bool {
	t.Helper()
	changed, err := w.Push(x, y)
	if err != nil {
		t.Fatal(err)
	}
	return changed
}

var losses = window.Tails{X: window.Lower, Y: window.Lower}

// plain is a full window as a sort sees it.
type plain struct {
	x, y window.Margin
	tops [3][]window.Point
}

func sortWindow(c window.Config, points []window.Point) plain {
	rank := func(of func(window.Point) float64) ([]window.Point, window.Margin) {
		s := slices.Clone(points)
		slices.Reverse(s)
		slices.SortStableFunc(s, func(a, b window.Point) int { return cmp.Compare(of(b), of(a)) })
		return s, window.Margin{Threshold: of(s[c.K]), Smallest: of(s[c.K-1]), HillThreshold: of(s[c.KAlpha]), Largest: of(s[0])}
	}
	byX, x := rank(func(p window.Point) float64 { return p.X })
	byY, y := rank(func(p window.Point) float64 { return p.Y })
	return plain{x, y, [3][]window.Point{inOrder(byX[:c.K]), inOrder(byX[:c.KAlpha]), inOrder(byY[:c.KAlpha])}}
}

func inOrder(points []window.Point) []window.Point {
	return slices.SortedFunc(slices.Values(points), func(a, b window.Point) int {
		return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y))
	})
}

func checkChange(w *window.Window, changed bool, before, after plain) error {
	if x, y := w.Margins(); x != after.x || y != after.y {
		return fmt.Errorf("margins %v %v, want %v %v", x, y, after.x, after.y)
	}
	if joint := slices.DeleteFunc(slices.Clone(after.tops[window.Exceedances]), func(p window.Point) bool {
		return p.Y <= after.y.Threshold
	}); w.Joint() != len(joint) {
		return fmt.Errorf("%d joint exceedances, want %d", w.Joint(), len(joint))
	}
	if !changed && !reflect.DeepEqual(before, after) {
		return fmt.Errorf("a change went unreported: %v to %v", before, after)
	}
	for top, want := range after.tops {
		if got := inOrder(slices.Collect(w.Members(window.Top(top)))); !slices.Equal(got, want) {
			return fmt.Errorf("top %d is %v, want %v", top, got, want)
		}
		followed := slices.Clone(before.tops[top])
		if entered, left, ok := w.Swap(window.Top(top)); ok {
			followed[slices.Index(followed, left)] = entered
		}
		if !slices.Equal(inOrder(followed), want) {
			return fmt.Errorf("the swaps of top %d lead to %v, want %v", top, followed, want)
		}
	}
	return nil
}

func TestWindowEqualsAPlainSortOnEveryTick(t *testing.T) {
	for name, feed := range ticktest.Feeds() {
		for seed := range uint64(15) {
			rng := rand.New(rand.NewPCG(seed, 0))
			c := ticktest.RandomConfig(rng)
			w := newWindow(t, c)
			for tick := range 3*c.Size + 100 {
				x, y := feed(rng, tick)
				if !w.Full() {
					push(t, w, x, y)
					continue
				}
				before := sortWindow(c, w.State().Points)
				changed := push(t, w, x, y)
				if err := checkChange(w, changed, before, sortWindow(c, w.State().Points)); err != nil {
					t.Fatalf("%s, seed %d, tick %d, %+v: %v", name, seed, tick, c, err)
				}
			}
		}
	}
}

func TestTheFilterUsesTheScaleKnownBeforeTheTick(t *testing.T) {
	w := newWindow(t, window.Config{Size: 10, K: 1, KAlpha: 1, Tails: window.Tails{X: window.Lower, Y: window.Abs}, Filter: window.EWMA})
	push(t, w, 0.02, 0) // Y's zero does not count towards its 30
	for range 30 {
		push(t, w, 0.02, -0.01)
	}
	if w.Len() != 0 {
		t.Fatal("a tick entered before both scales were set")
	}
	push(t, w, -0.12, -0.02)
	push(t, w, 1e-12, 0) // a halted market leaves the scales alone
	x, y := w.Scales()
	if got, want := fmt.Sprintf("%.4f %.4f %.4f", w.State().Points, x, y), "[{6.0000 2.0000} {0.0000 0.0000}] 0.0260 0.0106"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestARefusedTickChangesNothing(t *testing.T) {
	w := newWindow(t, window.Config{Size: 10, K: 1, KAlpha: 1, Tails: losses, Filter: window.EWMA})
	before := w.State()
	for _, bad := range []float64{math.NaN(), math.Inf(-1), 1e308} {
		_, errX := w.Push(bad, 0.01)
		_, errY := w.Push(0.01, bad)
		if errX == nil || errY == nil || !reflect.DeepEqual(w.State(), before) {
			t.Errorf("%v was taken in", bad)
		}
	}
}

func TestRestore(t *testing.T) {
	c := window.Config{Size: 4, K: 1, KAlpha: 1, Tails: losses, Filter: window.NoFilter}
	w := newWindow(t, c)
	for i := range 6 {
		push(t, w, -float64(i), 0)
	}
	for size, want := range map[int]string{2: "[{4 0} {5 0}] true", 9: "[{2 0} {3 0} {4 0} {5 0}] false"} {
		c.Size = size
		resized, err := window.Restore(c, w.State())
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(resized.State().Points, resized.Full()); got != want {
			t.Errorf("size %d: got %s, want %s", size, got, want)
		}
	}
	for name, damage := range map[string]func(*window.State){
		"NaN tick":       func(s *window.State) { s.Points[1].Y = math.NaN() },
		"huge tick":      func(s *window.State) { s.Points[1].X = 1e300 },
		"zero scale":     func(s *window.State) { s.ScaleX.Value = 0 },
		"negative scale": func(s *window.State) { s.ScaleY.Value = -1 },
		"unready scale":  func(s *window.State) { s.ScaleY.Seen = 3 },
	} {
		s := w.State()
		damage(&s)
		if _, err := window.Restore(c, s); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestNewRefusesAWrongConfig(t *testing.T) {
	for _, c := range []window.Config{
		{Size: 1, K: 1, KAlpha: 1, Tails: losses, Filter: window.EWMA},
		{Size: 10, K: 10, KAlpha: 1, Tails: losses, Filter: window.EWMA},
		{Size: 10, K: 1, KAlpha: 0, Tails: losses, Filter: window.EWMA},
		{Size: 10, K: 1, KAlpha: 1, Tails: window.Tails{X: window.Lower}, Filter: window.EWMA},
		{Size: 10, K: 1, KAlpha: 1, Tails: losses, Filter: "garch"},
	} {
		if _, err := window.New(c); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}
