package returns

import (
	"encoding/json"
	"math"
	"reflect"
	"testing"
	"time"
)

const minute = int64(time.Minute)

func TestStart(t *testing.T) {
	for _, c := range []struct {
		at    string
		every time.Duration
		want  string
	}{
		{"2026-03-04T14:30:59.999Z", time.Minute, "2026-03-04T14:30:00Z"},
		{"2026-03-04T14:31:00Z", time.Minute, "2026-03-04T14:31:00Z"},
		{"2026-03-08T23:00:00Z", 7 * 24 * time.Hour, "2026-03-02T00:00:00Z"},
		{"1969-12-31T23:59:30Z", time.Minute, "1969-12-31T23:59:00Z"},
	} {
		at, _ := time.Parse(time.RFC3339, c.at)
		if got := time.Unix(0, Start(at.UnixNano(), int64(c.every))).UTC().Format(time.RFC3339); got != c.want {
			t.Errorf("%s every %v starts at %s, want %s", c.at, c.every, got, c.want)
		}
	}
}

func TestLogSurvivesAnOverflowingRatio(t *testing.T) {
	if got, want := Log(1e-300, 1e300), 600*math.Ln10; math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestABarIsTheLastPriceByItsOwnTime(t *testing.T) {
	bars := NewBars(minute)
	for _, b := range []Bar{
		{Symbol: "B", Time: 50, Price: 1},
		{Symbol: "B", Time: 2 * minute, Price: 9},
		{Symbol: "B", Time: 40, Price: 2}, // arrives later, but is older
		{Symbol: "A", Time: 10, Price: 3},
		{Symbol: "A", Time: 10, Price: 4},
		{Symbol: "C", Time: minute, Price: 5, Source: "t/1"},
		{Symbol: "C", Time: minute, Price: 6, Source: "t/0"},
	} {
		b.Updates = 1
		bars.Add(b)
	}
	restored := NewBars(minute)
	for _, b := range bars.Open() {
		restored.Add(b)
	}
	want := []Interval{
		{0, []Bar{{Symbol: "A", Time: 10, Price: 4, Updates: 2}, {Symbol: "B", Time: 50, Price: 1, Updates: 2}}},
		{minute, []Bar{{Symbol: "C", Time: minute, Price: 5, Updates: 2, Source: "t/1"}}},
	}
	for _, set := range []*Bars{bars, restored} {
		if got := set.Close(2 * minute); !reflect.DeepEqual(got, want) {
			t.Errorf("closed %+v, want %+v", got, want)
		}
		if oldest, newest := set.Span(); set.Len() != 1 || oldest != 2*minute || newest != oldest {
			t.Errorf("%d intervals are open, from %d to %d", set.Len(), oldest, newest)
		}
	}
}

func TestAPairTicksOnlyWhenBothHaveABar(t *testing.T) {
	a := Aligner{X: "X"}
	next := func(bars ...Bar) (Row, bool) {
		state, _ := json.Marshal(a)
		a = Aligner{}
		if err := json.Unmarshal(state, &a); err != nil {
			t.Fatal(err)
		}
		return a.Next(Interval{Bars: bars})
	}
	row, _ := next(Bar{Symbol: "A", Price: 10}, Bar{Symbol: "X", Price: 100})
	if !row.X.First || !row.Members[0].First {
		t.Errorf("the first prices gave returns: %+v", row)
	}
	if row, _ = next(Bar{Symbol: "X", Price: 110}); len(row.Members) != 0 {
		t.Errorf("a stale price gave a return: %+v", row)
	}
	if _, ok := next(Bar{Symbol: "A", Price: 99}); ok {
		t.Error("an interval without X gave a row")
	}
	row, _ = next(Bar{Symbol: "A", Price: 20}, Bar{Symbol: "X", Price: 220, WarmUp: true})
	want := Row{WarmUp: true, X: Return{"X", 220, math.Log(2), false},
		Members: []Member{{Return{"A", 20, math.Log(2), false}, math.Log(2.2)}}}
	if !reflect.DeepEqual(row, want) {
		t.Errorf("got %+v, want %+v", row, want)
	}
}
