package cache

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/kafka"
	"cotail/stream"
)

var start = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

func reading(pair string, day int, valueAtRisk float64) *estimators.Reading {
	const v = 0.12345678901234567 // as long as real figures are
	return &estimators.Reading{Pair: pair, Time: start.AddDate(0, 0, day), Tail: "lower", Estimate: estimators.Estimate{
		N: 1000, K: 100, P: 0.01, UX: v, UY: v, Alpha: 3 + v, AlphaSE: v, AlphaY: v,
		TDC: 4 * v, TDCLo: 3 * v, TDCHi: 5 * v, TDCEmpirical: 6 * v, CTE: v, CTEEmpirical: v,
		VaRX: valueAtRisk, ESX: 2 * v, MES: -v, MESEmpirical: v, CTELo: v, CTEHi: v, MESLo: v, MESHi: v,
	}}
}

func record(r *estimators.Reading) kafka.Record {
	return kafka.Record{Key: []byte(r.Pair), Value: r.AppendJSON(nil), Time: start}
}

func feed(c *Cache, pair string, from, to int, valueAtRisk func(day int) float64) {
	for day := from; day < to; day++ {
		c.AddEstimates([]kafka.Record{record(reading(pair, day, valueAtRisk(day)))})
	}
}

func flat(int) float64 { return 0.02 }

func dayOf(p Point) int { return int(p.Time-seconds(start)) / 86400 }

func TestScanAgreesWithTheMessage(t *testing.T) {
	for _, name := range []string{"a/b", `x","time":"1999-01-01T00:00:00Z","alpha":9,"var_x":9,`, "var_x", `var_x\`} {
		r := reading(name, 3, 0.25)
		r.Time, r.ESX = r.Time.Add(250*time.Millisecond), math.NaN()
		got, ok := scanPoint(r.AppendJSON(nil), 0)
		valueAtRisk, _ := scanVaR(r.AppendJSON(nil))
		if want := pointOf(r); !ok || !gocmp.Equal(got, want, cmpopts.EquateNaNs(), cmpopts.EquateApprox(0, 1e-6)) || valueAtRisk != 0.25 {
			t.Errorf("%s: got %v and %v, want %v", name, got, valueAtRisk, want)
		}
	}
	for exponent := -30; exponent <= 30; exponent++ {
		for _, digits := range []float64{1.0000999999999, -1.0000999999999, 9.8765432109876, 1.2345678, 2} {
			want := digits * math.Pow10(exponent)
			if got, _ := scanVaR(reading("a/b", 0, want).AppendJSON(nil)); math.Abs(float64(got)/want-1) > 1e-4 {
				t.Errorf("got %v, want %v", got, want)
			}
		}
	}
}

func TestTrendCoversTheLastWindow(t *testing.T) {
	c := New()
	for day := range 10_001 {
		r := reading("a/b", day, 0.02)
		r.TDC = float64(day) / 10_000
		c.AddEstimates([]kafka.Record{record(r)})
	}
	for i, got := range c.Trend("a/b", 1000) {
		if want := 0.9 + float64(i)/400; math.Abs(got-want) > 0.001 {
			t.Errorf("step %d is %v, want %v", i, got, want)
		}
	}
	if some, none := c.Trend("a/b", 1000), c.Trend("other", 1000); len(some) != 41 || none != nil {
		t.Errorf("got %d and %d steps", len(some), len(none))
	}
}

func TestLongHistoryKeepsItsSpanAndPeaks(t *testing.T) {
	const days = 20_001
	c, peaks := New(), []int{1, 777, 13_337, days - 2}
	feed(c, "a/b", 0, days, func(day int) float64 {
		if slices.Contains(peaks, day) {
			return 0.2
		}
		return 0.02
	})
	points, stride := c.History("a/b")
	if len(points) > maxPoints*3/2+2 || dayOf(points[0]) != 0 || dayOf(points[len(points)-1]) != days-1 {
		t.Fatalf("%d points, from day %d to %d", len(points), dayOf(points[0]), dayOf(points[len(points)-1]))
	}
	var found []int
	for i, p := range points[1:] {
		if gap := dayOf(p) - dayOf(points[i]); gap <= 0 || gap > 2*stride {
			t.Fatalf("day %d follows day %d, at a stride of %d", dayOf(p), dayOf(points[i]), stride)
		}
		if p.VaRX > 0.1 {
			found = append(found, dayOf(p))
		}
	}
	if !slices.Equal(found, peaks) {
		t.Errorf("the peaks are on days %v, want %v", found, peaks)
	}
}

func TestRecentTicksOfALiveFeedStayInFull(t *testing.T) {
	c := New()
	for day := range 20_000 {
		r := record(reading("a/b", day, 0.02))
		r.Time = start.Add(time.Duration(day) * time.Second)
		c.AddEstimates([]kafka.Record{r})
	}
	points, stride := c.History("a/b")
	if got := dayOf(points[len(points)-800]); got != 20_000-800 || stride < 8 {
		t.Errorf("the 800th point from the end is of day %d, at a stride of %d", got, stride)
	}
}

func TestEstimatesReadAgainReplaceTheirFirstCopies(t *testing.T) {
	c := New()
	feed(c, "a/b", 0, 100, flat)
	feed(c, "a/b", 60, 110, flat)
	points, _ := c.History("a/b")
	if len(points) != 110 || !slices.IsSortedFunc(points, func(a, b Point) int { return cmp.Compare(a.Time, b.Time) }) {
		t.Errorf("110 days gave %d points", len(points))
	}
}

func TestForgottenEstimatesStayOut(t *testing.T) {
	c := New()
	feed(c, "kept", 0, 100, flat)
	feed(c, "reset", 0, 50, flat)
	feed(c, "retired", 0, 50, flat)
	c.Forget(map[string]time.Time{"reset": start, "retired": start})
	feed(c, "reset", 50, 100, flat) // written before, and read late
	feed(c, "retired", 50, 100, flat)

	afterReset := record(reading("reset", 200, 0.02))
	afterReset.Time = start.Add(time.Millisecond)
	c.AddEstimates([]kafka.Record{afterReset})
	c.Forget(map[string]time.Time{"reset": start, "retired": start})

	var got []string
	for _, p := range c.Pairs(nil) {
		points, _ := c.History(p.Pair)
		got = append(got, fmt.Sprint(p.Pair, " ", len(points)))
	}
	if want := []string{"kept 100", "reset 1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMemoryOfManyPairs(t *testing.T) {
	const pairs, days = 1100, 300 // enough for the least points, which then fill up
	heap := func() int {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int(m.HeapAlloc)
	}
	c, before := New(), heap()
	feed(c, "first", 0, 5000, flat)
	for day := range days {
		r := record(reading("any", day, 0.02))
		r.Time = start.Add(time.Duration(day) * time.Minute)
		for i := range pairs {
			r.Key = fmt.Appendf(r.Key[:0], "pair %d", i)
			c.AddEstimates([]kafka.Record{r})
		}
	}
	each := (heap() - before) / pairs
	t.Logf("%d bytes a pair", each)
	if first, _ := c.History("first"); each > 13_000 || len(first) > 2*minPoints || dayOf(first[0]) != 0 {
		t.Errorf("a pair takes %d bytes, and one that has long been idle keeps %d points", each, len(first))
	}
}

func TestPairsTakeTheNewerOfStatusAndEstimate(t *testing.T) {
	status := func(pair string, day int, full bool) stream.PairStatus {
		s := stream.PairStatus{Pair: pair, Status: engine.Status{Time: start.AddDate(0, 0, day)}}
		if full {
			s.Status.Reading = reading(pair, day, 0.02)
		}
		return s
	}
	c := New()
	for _, pair := range []string{"ahead", "behind", "just full", "no status", "reset"} {
		feed(c, pair, 0, 6, flat)
	}
	c.AddEstimates([]kafka.Record{
		{Key: []byte("ahead"), Value: []byte("not an estimate")},
		{Key: []byte("stray"), Value: []byte(`{"var_x":1,}`)},
	})
	var got []string
	for _, p := range c.Pairs([]stream.PairStatus{
		status("ahead", 3, true), status("behind", 9, true), status("filling", 1, false),
		status("idle", 2, true), status("just full", 4, false), status("reset", 7, false),
	}) {
		switch r := p.Reading(); {
		case p.Filling() && r == nil && p.Message() == nil:
			got = append(got, p.Pair+" -")
		case string(p.Message()) == string(r.AppendJSON(nil)) && p.Latest.Time == seconds(r.Time):
			got = append(got, fmt.Sprint(p.Pair, " ", dayOf(p.Latest)))
		}
	}
	if want := []string{"ahead 5", "behind 9", "filling -", "idle 2", "just full 5", "no status 5", "reset -"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func BenchmarkAddEstimates(b *testing.B) {
	for _, pairs := range []int{100, 10_000} {
		b.Run(fmt.Sprint(pairs, "pairs"), func(b *testing.B) {
			records, c := make([]kafka.Record, pairs), New()
			for i := range records {
				records[i] = record(reading(fmt.Sprint("pair ", i), 0, 0.023456789012345678))
			}
			for b.Loop() {
				c.AddEstimates(records)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*pairs), "ns/estimate")
		})
	}
}
