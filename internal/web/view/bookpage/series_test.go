package bookpage

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A run is the ticks from first to last, which are also their times.
type run struct{ first, last int }

func (r run) end() float64 { return float64(r.last) }

func (r run) then(next run) run {
	if next.first != r.last+1 {
		panic("the runs are not neighbours")
	}
	return run{r.first, next.last}
}

func TestAnyPeriodIsCoveredEvenlyInBoundedMemory(t *testing.T) {
	const perLevel = 16
	random := rand.New(rand.NewPCG(1, 1))
	var s series[run]
	for now := range 20_000 {
		s.add(run{now, now}, perLevel)
		if now > 100 && random.IntN(50) > 0 {
			continue
		}
		from := now - random.IntN(now+1)>>random.IntN(10)
		got, length := s.since(float64(from))
		if got[0].first > from || got[0].last < from || got[len(got)-1].last != now {
			t.Fatalf("ticks %d to %d gave %v", from, now, got)
		}
		if length > 1 && len(got) < perLevel/2 || len(got) > 2*perLevel+2 {
			t.Fatalf("ticks %d to %d gave %d stretches of %d", from, now, len(got), length)
		}
		for i, r := range got[:len(got)-1] {
			if r.last-r.first+1 != length || got[i+1].first != r.last+1 {
				t.Fatalf("ticks %d to %d gave %v, said to be of %d", from, now, got, length)
			}
		}
	}
	kept := 0
	for _, level := range s.levels {
		kept += len(level)
	}
	if kept > 11*(perLevel+1) {
		t.Errorf("%d stretches are kept", kept)
	}
}

func TestTicksThatComeAgainReplaceTheirFirstCopies(t *testing.T) {
	var s series[run]
	for _, ticks := range []run{{0, 99}, {95, 120}} {
		for tick := ticks.first; tick <= ticks.last; tick++ {
			s.add(run{tick, tick}, 16)
		}
	}
	before := s.clone()
	s.add(run{0, 0}, 16)
	if got, _ := s.since(math.Inf(-1)); len(got) != 1 {
		t.Errorf("after starting again it has %v", got)
	}
	if got, _ := before.since(math.Inf(-1)); got[0].first != 0 || got[len(got)-1].last != 120 {
		t.Errorf("its clone has %v", got)
	}
}
