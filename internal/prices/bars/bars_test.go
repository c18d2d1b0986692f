package bars

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"cotail/internal/marketdata/calendar"
	"cotail/internal/marketdata/returns"
)

const (
	second = int64(time.Second)
	minute = int64(time.Minute)
	grace  = 2 * time.Second
)

var everything = Book{ID: "b", X: "X", Wants: func(string) bool { return true }, Every: time.Minute, Grace: grace}

// viaJSON stands for a trip through Kafka.
func viaJSON[T any](t *testing.T, v T) (back T) {
	t.Helper()
	data, err := json.Marshal(v)
	if err == nil {
		err = json.Unmarshal(data, &back)
	}
	if err != nil {
		t.Fatal(err)
	}
	return back
}

// pipeline is inputs and a joiner, with what the joiner has given out.
type pipeline struct {
	inputs []*Input
	joiner *Joiner
	closed []returns.Interval
	late   map[string]int
}

func newPipeline(book Book, inputs int) *pipeline {
	p := &pipeline{joiner: NewJoiner(book.Every), late: map[string]int{}}
	var names []string
	for i := range inputs {
		names = append(names, fmt.Sprint("t/", i))
		p.inputs = append(p.inputs, NewInput(names[i], []Book{book}, 100))
	}
	p.joiner.SetInputs(names)
	return p
}

func (p *pipeline) take(r Report) {
	p.closed = append(p.closed, p.joiner.Take(&r, func(symbol string, n int) { p.late[symbol] += n })...)
}

func (p *pipeline) price(input int, symbol string, at int64, price float64) {
	_, _ = p.inputs[input].Add(symbol, at, price, false)
	p.take(p.inputs[input].Report(0))
}

func (p *pipeline) idle(input int) { p.take(p.inputs[input].IdleReport(0, 0)) }

func (p *pipeline) decide(now int64) {
	if c := p.joiner.Propose(now); c != nil {
		p.closed = append(p.closed, p.joiner.Close(c)...)
	}
}

func words(intervals []returns.Interval) string {
	var all []string
	for _, interval := range intervals {
		text := fmt.Sprint(interval.Start/minute, ":")
		for _, bar := range interval.Bars {
			text += fmt.Sprintf(" %s=%g", bar.Symbol, bar.Price)
		}
		all = append(all, text)
	}
	return strings.Join(all, "; ")
}

func (p *pipeline) want(t *testing.T, want string) {
	t.Helper()
	if got := words(p.closed); got != want {
		t.Fatalf("closed %q, want %q", got, want)
	}
}

func TestAPriceIsLateOnlyByItsOwnPartition(t *testing.T) {
	p := newPipeline(everything, 2)
	p.price(0, "X", 10*second, 1)
	p.price(0, "X", minute+second, 2)
	p.price(0, "X", 59*second, 3) // within the grace
	p.price(0, "X", 90*minute, 4)
	p.price(0, "X", 59*second+1, 5)
	p.want(t, "")
	p.price(1, "Y", 20*second, 6)
	p.price(1, "Y", minute+2*second, 7)
	p.want(t, "0: X=3 Y=6")
	if x, y := p.inputs[0].Health()["X"], p.inputs[1].Health()["Y"]; x.Late != 1 || x.Price != 4 || y.Late != 0 {
		t.Errorf("X: %+v, Y: %+v", x, y)
	}
}

func TestNothingClosesBeforeTheInputsAreKnown(t *testing.T) {
	p := newPipeline(everything, 1)
	p.joiner = NewJoiner(time.Minute)
	p.price(0, "X", 0, 1)
	p.price(0, "X", 5*minute, 2)
	p.idle(0)
	p.decide(60 * minute)
	p.want(t, "")
	if got := words(p.joiner.SetInputs([]string{"t/0"})); got != "0: X=1" {
		t.Errorf("naming the inputs closed %q", got)
	}
}

func TestAnIdleInputIsPassedOverByDecision(t *testing.T) {
	p := newPipeline(everything, 3)
	p.price(1, "Y", 5*second, 10)
	p.price(0, "X", 6*second, 1)
	p.price(0, "X", 65*second, 2)
	p.idle(1)
	p.decide(60 * minute)
	p.want(t, "") // the empty partition has not been found idle yet
	p.idle(2)
	p.want(t, "")
	p.decide(60 * minute)
	p.want(t, "0: X=1 Y=10")

	p.price(1, "Y", 58*second, 11) // on time for its partition, but the book has moved on
	p.price(1, "Y", 70*second, 12)
	if p.late["Y"] != 1 {
		t.Errorf("late prices: %v", p.late)
	}
	p.idle(0)
	p.idle(1)
	p.decide(2*minute - 1)
	p.want(t, "0: X=1 Y=10") // the clock has not passed the interval
	p.decide(2 * minute)
	p.want(t, "0: X=1 Y=10; 1: X=2 Y=12")
}

func TestADecisionIsVoidOnceAnIdleInputHasMovedOn(t *testing.T) {
	p := newPipeline(everything, 2)
	p.price(1, "Y", 5*second, 10)
	p.idle(1)
	p.price(0, "X", 6*second, 1)
	p.price(0, "X", 65*second, 2)
	c := p.joiner.Propose(0)
	p.price(1, "Y", 50*second, 11)
	p.idle(1)
	if closed := p.joiner.Close(c); closed != nil {
		t.Fatalf("closed %s", words(closed))
	}
	p.decide(0)
	p.want(t, "0: X=1 Y=11")
}

func TestPricesOutsideTradingHoursMakeNoBar(t *testing.T) {
	book := everything
	book.Hours = &calendar.Hours{Location: time.UTC, Days: [7]bool{time.Thursday: true},
		Sessions: []calendar.Session{{Open: time.Minute, Close: 2 * time.Minute}}}
	p := newPipeline(book, 1)
	for i, at := range []int64{minute - 1, minute, 2*minute - 1, 2 * minute, 9 * minute} {
		p.price(0, "X", at, float64(i+1))
	}
	p.want(t, "1: X=3")
	if got := p.inputs[0].Health()["X"].Skipped[SkipOutsideHours]; got != 3 {
		t.Errorf("%d prices were skipped, want 3", got)
	}
}

func TestASpikeIsDroppedAndACrashIsKept(t *testing.T) {
	book := everything
	book.DropSpikes = true
	calm := func() *pipeline {
		p := newPipeline(book, 1)
		for i := range int64(200) {
			p.price(0, "X", i*second/10, 100+0.01*float64(i%2))
		}
		p.price(0, "X", 59*second, 50)
		p.price(0, "Y", 70*second, 7)
		p.want(t, "")
		return p
	}

	p := calm()
	p.price(0, "X", 80*second, 100)
	p.want(t, "0: X=100.01")
	if got := p.inputs[0].Health()["X"].Skipped[SkipSpike]; got != 1 {
		t.Errorf("%d spikes were counted", got)
	}

	p = calm()
	p.price(0, "X", 80*second, 50.5)
	p.want(t, "0: X=50")

	p = calm() // X is halted after its fall
	p.price(0, "Y", 2*minute+2*second, 8)
	p.want(t, "0: X=50; 1: Y=7")

	p = calm() // so is the whole market
	p.idle(0)
	p.decide(2*minute - 1)
	p.want(t, "")
	p.decide(2 * minute)
	p.want(t, "0: X=50; 1: Y=7")
}

func TestSymbolsBeyondTheLimitAreRefusedButNeverX(t *testing.T) {
	book := everything
	book.Wants = func(symbol string) bool { return symbol != "other" }
	in := NewInput("t/0", []Book{book}, 1)
	for _, c := range []struct {
		symbol string
		want   error
	}{{"A", nil}, {"B", ErrTooManySymbols}, {"other", nil}, {"X", nil}, {"A", nil}} {
		if _, err := in.Add(c.symbol, 0, 1, false); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", c.symbol, err, c.want)
		}
	}
	if got := in.Unwanted(5); len(in.Health()) != 2 || !reflect.DeepEqual(got, []string{"other"}) {
		t.Errorf("it holds %v and ignores %v", in.Health(), got)
	}
}

// Partitions are read at different speeds, go idle, die between any two parts
// of a report and recover from old checkpoints. So does the joiner.
func TestAnyScheduleGivesTheBarsOfAFile(t *testing.T) {
	const partitions = 4
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 1))
		logs, file := make([][]returns.Bar, partitions), returns.NewBars(minute)
		for i := range int64(1500) {
			s := min(int(random.ExpFloat64()), 5) // X is far busier than the last
			trade := returns.Bar{Symbol: "XABCDE"[s : s+1], Time: i*second + random.Int64N(int64(grace)), Price: 1 + random.Float64(), Updates: 1}
			logs[s%(partitions-1)] = append(logs[s%(partitions-1)], trade) // the last partition stays empty
			file.Add(trade)
		}

		p := newPipeline(everything, partitions)
		offsets, savedOffsets := make([]int, partitions), make([]int, partitions)
		saved := make([]InputState, partitions)
		for i, in := range p.inputs {
			saved[i] = viaJSON(t, in.State())
		}
		for step := range 400 + partitions {
			i, calm := random.IntN(partitions), step >= 400
			n := random.IntN(60)
			if calm {
				i, n = step%partitions, math.MaxInt32
			}
			in, end := p.inputs[i], min(offsets[i]+n, len(logs[i]))
			for _, trade := range logs[i][offsets[i]:end] {
				_, _ = in.Add(trade.Symbol, trade.Time, trade.Price, false)
			}
			offsets[i] = end
			report := in.Report
			if end == len(logs[i]) {
				report = func(book int) Report { return in.IdleReport(book, int64(end)) }
			}
			parts := report(0).Split(300)
			dies := !calm && random.IntN(8) == 0
			if dies {
				parts = parts[:random.IntN(len(parts)+1)]
			}
			for _, part := range parts {
				p.take(viaJSON(t, part))
			}
			switch {
			case dies:
				p.inputs[i], offsets[i] = NewInput(in.name, []Book{everything}, 100), savedOffsets[i]
				p.inputs[i].Restore(viaJSON(t, saved[i]))
			case random.IntN(4) == 0:
				saved[i], savedOffsets[i] = viaJSON(t, in.State()), end
			case random.IntN(4) == 1:
				state := viaJSON(t, p.joiner.State())
				p.joiner = NewJoiner(time.Minute)
				p.joiner.Restore(state)
			}
			p.decide(1000 * minute)
		}
		if got, want := words(p.closed), words(file.Close(math.MaxInt64)); got != want {
			t.Fatalf("seed %d: closed\n%s\nwant\n%s", seed, got, want)
		}
		if len(p.late) > 0 {
			t.Fatalf("seed %d: late prices %v", seed, p.late)
		}
	}
}

func TestAnInputThatWasNotNamedStopsTheClosingUntilAllAre(t *testing.T) {
	j := NewJoiner(time.Minute)
	j.SetInputs(nil)
	report := func(input string) []returns.Interval {
		return j.Take(&Report{Input: input, Final: []returns.Bar{{Symbol: input, Price: 1}}, Progress: minute}, nil)
	}
	if closed := report("t/0"); len(closed) > 0 || j.Propose(10*minute) != nil || j.HasInputs([]string{"t/0"}) {
		t.Fatalf("one partition of a new topic was enough to close %v", closed)
	}
	j.SetInputs([]string{"t/0", "t/1"})
	if closed := report("t/1"); len(closed) != 1 || len(closed[0].Bars) != 2 {
		t.Errorf("both partitions closed %v", closed)
	}
}

// A feed that polls sends a halted symbol's last trade and quote for ever.
func TestPricesThatAreSentAgainLeaveAnInputIdle(t *testing.T) {
	p := newPipeline(everything, 2)
	p.price(1, "Y", 10*second, 10)
	p.price(1, "Y", 20*second, 11)
	p.price(0, "X", 30*second, 1)
	p.price(0, "X", 90*second, 2)
	p.idle(1)
	decision := p.joiner.Propose(90 * second)
	for at, price := range map[int64]float64{10 * second: 10, 20 * second: 11} {
		if active, _ := p.inputs[1].Add("Y", at, price, false); active {
			t.Errorf("the price %g counts as new", price)
		}
	}
	p.idle(1)
	p.closed = p.joiner.Close(decision)
	p.want(t, "0: X=1 Y=11")

	_, _ = p.inputs[1].Add("Y", 20*second, 11, false)
	p.price(1, "Y", 70*second, 12)
	if p.late["Y"] != 0 {
		t.Errorf("%d repeats count as late", p.late["Y"])
	}
	if active, _ := p.inputs[1].Add("Y", 70*second, 13, false); !active {
		t.Error("another price at the same time does not count as new")
	}
}
