package detector

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"cotail/estimators"
	"cotail/window"
)

func TestScoresAreLogLikelihoodRatios(t *testing.T) {
	const steps = 10_000
	for _, b := range bands {
		var ratio, score float64
		for i := range steps {
			s := b.tilt*powThreeHalves((float64(i)+0.5)/steps) - b.offset
			ratio, score = ratio+math.Exp(s)/steps, score+s/steps
		}
		if math.Abs(ratio-1) > 1e-6 || math.Abs(score+b.drift) > 1e-6 {
			t.Errorf("%+v: on uniform ranks the ratio averages %g and the score %g", b, ratio, score)
		}
	}
}

func TestPlace(t *testing.T) {
	for _, c := range []struct {
		x, y        float64 // the thresholds are 1 and 2
		band, level int
	}{
		{0.7, 1.4, -1, 0},
		{5, 0, -1, 0},
		{1, 2, 0, 252},
		{0.6, 2.4, 1, 189},
		{3, -3, 2, 63},
		{-1e50, 2, 0, 0},
		{1e60, 1e-60, 2, 126},
	} {
		if m, _ := place(window.Point{X: c.x, Y: c.y}, 1, 2); m.band() != c.band || m.level() != c.level {
			t.Errorf("%+v: got band %d, level %d", c, m.band(), m.level())
		}
	}
}

func TestRanksAreThoseOfTheWindowsMarks(t *testing.T) {
	const size = 200
	w, err := window.New(estimators.DefaultConfig(size).Config)
	if err != nil {
		t.Fatal(err)
	}
	r, rng, weighed := NewReference(size, window.EWMA), rand.New(rand.NewPCG(1, 1)), 0
	for tick := range 3000 {
		x := rng.NormFloat64()
		y := x/2 + rng.NormFloat64()
		var e Evidence
		switch {
		case !w.Full() || tick%700 == 0:
			r.Skip()
		case r.Weigh(&e, w, x, y):
			weighed++
			behind, all := 0.5, 1.0
			for _, m := range r.marks {
				if m.band() == r.next.band() {
					all++
					behind += float64(1+cmp.Compare(r.next, m)) / 2
				}
			}
			if b := bands[r.next.band()]; math.Abs(e.Rise+b.offset-b.tilt*math.Pow(behind/all, 1.5)) > 1e-12 {
				t.Fatalf("tick %d is ahead of %g of %g, and scores %g", tick, behind, all, e.Rise)
			}
			fallthrough
		default:
			r.Accept()
		}
		if _, err := w.Push(x, y); err != nil {
			t.Fatal(err)
		}
	}
	if weighed < 500 {
		t.Errorf("only %d ticks were weighed", weighed)
	}
}

func TestLoadRefusesImpossibleMarks(t *testing.T) {
	for _, saved := range [][]byte{{0, 0}, {0, 0, 0}, {0, 0, 7, 0}, {0, 0, 7, 4}} {
		if NewReference(2, window.EWMA).Load(saved, [2]float64{1, 1}) == nil {
			t.Errorf("%v was taken", saved)
		}
	}
}

func TestTheLimitRisesWithTheSpacing(t *testing.T) {
	for _, drift := range []float64{0, 0.5, 3, 14, 54, 300, 1e5} {
		last := 0.0
		for at := 0.0; at < 40; at += 0.4 {
			limit := Lookup(drift, at)
			if math.IsNaN(limit) || limit <= 0 || limit < last || limit > 50 {
				t.Fatalf("drift %g, at %g: the limit goes from %g to %g", drift, at, last, limit)
			}
			last = limit
		}
	}
}
