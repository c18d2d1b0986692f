// Package book runs one book: X and its members on one grid, perhaps with
// positions. A row of returns goes in; the risk in money, and alerts, come out.
//
// Like the engine of a pair it has no I/O or clock. The same rows and positions,
// in the same order, always give the same output.
package book

import (
	"fmt"
	"math"
	"time"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/internal/engine/book/pooled"
	"cotail/internal/marketdata/returns"
)

// Output is what a row, or a change of positions, gives.
type Output struct {
	// Estimate is nil while the window fills. The book's next call overwrites it.
	Estimate *Estimate
	Alerts   []alerts.Alert
}

// A Book is the state of one book. It is not safe for concurrent use.
type Book struct {
	name     string
	settings Settings

	last      inputMark
	history   history
	x         *asset
	members   []*asset // by symbol
	pool      *pooled.Pool
	portfolio portfolio
	rules     []ruleState

	moves    []float64 // the members' returns on their way to the pool
	estimate Estimate
}

// An inputMark says which input a book took last.
type inputMark struct {
	Time   time.Time `json:"time"`
	Seq    int64     `json:"seq"` // changes of positions since the row
	WarmUp bool      `json:"warm_up,omitempty"`
}

// New returns a Book that has had no row and has no positions.
func New(name string, s Settings) (*Book, error) {
	s, err := s.resolved()
	if err != nil {
		return nil, err
	}
	b := &Book{name: name, settings: s, history: newHistory(s.historyTicks()), pool: pooled.New(s.Size)}
	b.x = b.newAsset(s.X)
	b.portfolio.realised = unknownLoss()
	for _, rule := range s.Rules {
		b.rules = append(b.rules, newRuleState(rule, s.Size))
	}
	b.refresh()
	return b, nil
}

// Step takes the book's next row. Its only error is an [*engine.RejectionError],
// after which nothing has changed.
//
// An alert that fires on a warm-up row is withheld. If it lasts, it is returned
// with the first row that is not warm-up.
func (b *Book) Step(row returns.Row) (Output, error) {
	if err := b.checkRow(&row); err != nil {
		return Output{}, err
	}
	b.last = inputMark{Time: time.Unix(0, row.Start).UTC(), WarmUp: row.WarmUp}
	if row.X.First {
		b.takePrices(&row)
		b.revalue()
		b.refresh()
		return Output{}, nil
	}
	b.history.add(row.Start)
	b.takePrices(&row)
	evidence, weighed := b.takeReturns(&row)
	b.realise()
	b.dropSilentMembers()
	b.revalue()
	b.refresh()
	if !b.ready() {
		return Output{}, nil
	}
	if !weighed {
		return Output{&b.estimate, b.evaluateRules(nil)}, nil
	}
	return Output{&b.estimate, b.evaluateRules(&evidence)}, nil
}

func (b *Book) checkRow(row *returns.Row) error {
	at := time.Unix(0, row.Start).UTC()
	switch {
	case !b.last.Time.IsZero() && !at.After(b.last.Time):
		return &engine.RejectionError{Reason: engine.ReasonLate, Detail: fmt.Sprintf(
			"the row at %s is no later than the book's last, at %s", at.Format(time.RFC3339Nano), b.last.Time.Format(time.RFC3339Nano))}
	case row.X.First || b.accepts(row.X.Log):
		return nil
	case math.Abs(row.X.Log) <= largestLogReturn:
		return &engine.RejectionError{Reason: engine.ReasonMaxReturn, Detail: fmt.Sprintf(
			"the return of X is %g, and max-return is %g", row.X.Log, b.settings.MaxReturn)}
	}
	return &engine.RejectionError{Reason: engine.ReasonBadReturn, Detail: fmt.Sprintf(
		"the log return of X is %g: it must be a number, at most %d in size", row.X.Log, largestLogReturn)}
}

// largestLogReturn is beyond any real move, and keeps every sum of money finite.
const largestLogReturn = 100

func (b *Book) accepts(logReturn float64) bool {
	size, most := math.Abs(logReturn), b.settings.MaxReturn
	return size <= largestLogReturn && (most == 0 || size <= most)
}

// ready reports whether the window is full.
func (b *Book) ready() bool { return b.x.tracker().Estimate() != nil }

// Latest returns a copy of where the book stands, also while its window fills.
func (b *Book) Latest() *Estimate { return b.estimate.Clone() }

// Firing returns the alerts that have been returned and have yet to be resolved.
func (b *Book) Firing() []alerts.Alert {
	var firing []alerts.Alert
	for i := range b.rules {
		if r := &b.rules[i]; r.Open != nil && !r.Withheld {
			firing = append(firing, *r.Open)
		}
	}
	return firing
}

// Withdraw ends every alert, as when the book is removed from the config, and
// returns the messages that say so.
func (b *Book) Withdraw(reason string) []alerts.Alert {
	var ended []alerts.Alert
	for i := range b.rules {
		ended = b.withdraw(&b.rules[i].progress, reason, ended)
	}
	b.listAlerts()
	return ended
}
