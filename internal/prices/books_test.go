package prices

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/engine/book"
	"cotail/internal/kafka/command"
	"cotail/internal/prices/health"
)

var filePositions = []book.Position{{Symbol: "A", Value: 1000}, {Symbol: "X", Value: -300}}

func TestTheTopicOverridesTheFileAndEachChangeIsPricedAtOnce(t *testing.T) {
	f := newFixture(t)
	f.config.Books[0].Positions = filePositions
	trades := market(200)
	f.send(sourceTopic, trades)
	in := f.start()
	want := f.newReference()
	want.note(want.SetPositions(filePositions))
	want.step(rowsOf(trades, time.Minute))
	f.expect("books", want.estimates)

	f.sendRaw("positions", "desk/A", `{"quantity":20}`)
	want.note(want.SetPositions([]book.Position{{Symbol: "A", Quantity: 20}, filePositions[1]}))
	f.expect("books", want.estimates)

	f.sendRaw("positions", "desk/A", `{"quantity":"many"}`)
	if p := in.awaitProblem(health.BadPosition); !strings.Contains(p.Text, `"desk/A" at offset 1: the quantity is "many"`) {
		t.Errorf("the problem is %q", p.Text)
	}
	in.stop()

	f.sendRaw("positions", "desk/A", "")
	f.sendRaw("positions", "desk/GONE", `{"value":5}`)
	in = f.start()
	want.note(want.SetPositions(append([]book.Position{{Symbol: "GONE", Value: 5}}, filePositions...)))
	f.expect("books", want.estimates)
	if p := in.awaitProblem(health.Unpriced); !strings.Contains(p.Text, "GONE") || len(in.Feed().BadPositions) > 0 {
		t.Errorf("the problem is %q, and the faults are %q", p.Text, in.Feed().BadPositions)
	}
}

func TestPositionsThatWouldNotFitARecordAreRefused(t *testing.T) {
	for count, fits := range map[int]bool{10_000: true, 30_000: false} {
		b, table := &Book{Name: "desk"}, positionsTable{loaded: true}
		for i := range count {
			b.Positions = append(b.Positions, book.Position{Symbol: fmt.Sprintf("A-LONG-SYMBOL-%05d", i), Value: 1e6 / 3})
		}
		want, wantFaults := b.Positions, 0
		if !fits {
			want, wantFaults = filePositions, 1
		}
		if got, _ := table.of(b, filePositions); !slices.Equal(got, want) || len(table.faults()) != wantFaults {
			t.Errorf("of %d positions %d are taken, and the faults are %q", count, len(got), table.faults())
		}
	}
}

func TestAnotherIntervalWithdrawsTheAlertsAndResetsThePairs(t *testing.T) {
	f := newFixture(t)
	b := &f.config.Books[0]
	b.Positions = filePositions
	b.Settings.Rules = []book.Rule{{Name: "limit", When: "book_es", Severity: alerts.Critical, Threshold: 0.01, Clear: 0.01}}
	trades := market(200)
	f.send(sourceTopic, trades)
	in := f.start()
	before := ticksOf(rowsOf(trades, time.Minute))
	f.expect("ticks", before)
	in.stop()

	b.Every = 5 * time.Minute
	f.start()
	f.expectResetsThen(len(before), ticksOf(rowsOf(trades, b.Every)))

	var got []alerts.Alert
	f.must(json.Unmarshal([]byte("["+strings.Join(f.read("alerts"), ",")+"]"), &got))
	if len(got) != 2 || got[0].State != alerts.Firing || !got[1].Withdrawn || got[0].ID != got[1].ID {
		t.Errorf("the alerts are %+v", got)
	}
}

func TestABookThatStartedWithoutHistoryTakesItUnderANewName(t *testing.T) {
	f := newFixture(t)
	trades := market(30)
	history, live := splitAt(trades, 20)
	f.send(sourceTopic, live)
	in := f.start()
	before := ticksOf(rowsOf(live, time.Minute))
	f.expect("ticks", before)
	in.stop()

	f.createTopic("md.history", 3)
	f.send("md.history", history)
	f.config.Books[0].Name = "warmed"
	f.start()
	f.expectResetsThen(len(before), ticksOf(rowsOf(trades, time.Minute)))
}

// expectResetsThen requires that both pairs are reset after so many ticks, and then get these.
func (f *fixture) expectResetsThen(earlier int, want []string) {
	f.Helper()
	f.await("the new book's ticks", func() bool { return len(f.read("ticks")) >= earlier+2+len(want) })
	written := f.read("ticks")[earlier:]
	for i, pair := range []string{"X/A", "X/B"} {
		if c, _ := command.Decode([]byte(written[i])); c.Action != command.Reset || c.Pair != pair {
			f.Errorf("%s should reset %s", written[i], pair)
		}
	}
	if !slices.Equal(written[2:], want) {
		f.Errorf("the new ticks begin with %s, and should with %s", written[2], want[0])
	}
}

func TestABookThatWasRemovedByMistakeComesBackWithItsWindow(t *testing.T) {
	f := newFixture(t)
	f.config.Books[0].FeedsPairs = false
	trades := market(200)
	first, second := splitAt(trades, 150)
	want := f.newReference()
	want.step(rowsOf(first, time.Minute))
	f.send(sourceTopic, first)
	in := f.start()
	f.expect("books", want.estimates)
	in.stop()

	right := f.config.Books[0]
	f.config.Books[0].X, f.config.Books[0].Settings.X = "typo", "typo"
	in = f.start()
	in.awaitProblem(health.NoX)
	in.stop()

	f.config.Books[0] = right
	f.send(sourceTopic, second)
	f.start()
	want.step(rowsOf(trades, time.Minute)[150:])
	f.expect("books", want.estimates)
	if ticks := f.read("ticks"); len(ticks) > 0 {
		t.Errorf("a book that feeds no pairs wrote %s", ticks[0])
	}
}

// While a new config is rolled out, the book's partition may be on an instance that
// has the old one, and skips the book's reports.
func TestPricesWaitUntilTheirBookHasAnOwner(t *testing.T) {
	f := newFixture(t)
	trades := market(20)
	f.send(sourceTopic, trades)
	next := f.config
	next.Books = slices.Clone(next.Books)
	f.config.Books[0].Name, f.config.Books[0].Reads = "old", func(string) bool { return false }
	old := f.start()

	firstStage := New(next, f.connect(zap.NewNop()), zap.NewNop())
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { _ = firstStage.readSources(ctx) })
	f.await("the inputs to come to rest", func() bool {
		sources := firstStage.OwnFeed().Sources
		isBusy := func(in health.Input) bool { return !in.Paused && !in.Idle }
		return len(sources) > 0 && len(sources[0].Inputs) == 3+emptyPartitions && !slices.ContainsFunc(sources[0].Inputs, isBusy)
	})
	stop()
	running.Wait()
	old.stop()

	f.config = next
	f.start()
	f.expect("ticks", ticksOf(rowsOf(trades, time.Minute)))
}

func TestStateOfALaterReleaseIsRefused(t *testing.T) {
	var state inputState
	if err := decodeState([]byte(`{"version":2,"state":{}}`), &state); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Errorf("got %v", err)
	}
}
