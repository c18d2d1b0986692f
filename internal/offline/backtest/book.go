package backtest

import (
	"cmp"
	"context"
	"math"
	"slices"

	"cotail/internal/engine"
	"cotail/internal/engine/book"
	"cotail/internal/format/nullable"
	"cotail/internal/marketdata"
	"cotail/internal/offline/replay"
	"cotail/window"
)

// A BookResult is the backtest of a book's value at risk and shortfall. Its X is
// the book's loss as a share of its gross exposure, and it has no Y.
type BookResult struct {
	Result
	Holdings []Holding // the largest forecast first
	Replay   *replay.BookResult
}

// A Holding sets a holding's contribution against its loss. Both are means over
// the book's breaches, in money.
type Holding struct {
	Symbol string         `json:"symbol"`
	ES     nullable.Float `json:"es"`
	Loss   nullable.Float `json:"loss"`
	SE     nullable.Float `json:"se"` // the standard error of their difference
}

// RunBook backtests a book with positions.
func RunBook(ctx context.Context, job replay.BookJob, progress func(ticks int)) (BookResult, error) {
	config := job.Settings.Config
	config.Tails = window.Tails{X: window.Lower, Y: window.Lower}
	scores, err := newComparison(config)
	if err != nil {
		return BookResult{}, err
	}
	r := bookRunner{comparison: scores, holdings: map[string]*holdingSums{}}
	replayed, err := replay.RunBook(ctx, job, replay.BookOptions{
		Observers: []func(*book.Estimate) error{r.observe}, Filling: r.observe, Progress: progress,
	})
	if err != nil {
		return BookResult{}, err
	}
	result := BookResult{Result: scores.finish(), Holdings: r.means(), Replay: replayed}
	result.Pair = marketdata.Pair{Name: job.Name, XName: job.Name, Times: job.Grid.X.Times}
	result.Settings = engine.Settings{Config: config}
	return result, nil
}

type bookRunner struct {
	*comparison
	full          bool                // the window was, before the tick
	gross         float64             // likewise
	contributions []book.Contribution // likewise
	holdings      map[string]*holdingSums
}

type holdingSums struct{ es, loss, squaredErrors float64 }

// observe scores the forecasts that were made for an estimate's tick.
func (r *bookRunner) observe(e *book.Estimate) error {
	err := r.scoreTick(e)
	r.full, r.gross = e.Filled == e.N, float64(e.Gross)
	r.contributions = append(r.contributions[:0], e.Contributions...)
	return err
}

func (r *bookRunner) scoreTick(e *book.Estimate) error {
	gross := r.gross
	if math.IsNaN(gross) || gross == 0 {
		return nil
	}
	loss := float64(e.Loss) / gross
	if r.full && r.ready() {
		r.score(Outcome{
			Time: e.Time.UnixNano(), X: loss, VaR: float64(e.VaRBefore) / gross, ES: float64(e.ESBefore) / gross,
			Y: math.NaN(), MES: math.NaN(),
		})
		if e.Breach() {
			r.addBreach(r.contributions, e.Contributions)
		}
	}
	return r.push(e.Time, -loss, -loss)
}

func (r *bookRunner) addBreach(forecasts, outcomes []book.Contribution) {
	losses := make(map[string]float64, len(outcomes))
	for _, c := range outcomes {
		losses[c.Symbol] = c.Loss
	}
	for _, c := range forecasts {
		sums := cmp.Or(r.holdings[c.Symbol], &holdingSums{})
		es, loss := float64(c.ES), losses[c.Symbol]
		sums.es += es
		sums.loss += loss
		sums.squaredErrors += (loss - es) * (loss - es)
		r.holdings[c.Symbol] = sums
	}
}

func (r *bookRunner) means() []Holding {
	n, holdings := float64(len(r.own.Breaches())), []Holding{}
	for symbol, sums := range r.holdings {
		gap := (sums.loss - sums.es) / n
		variance := max(sums.squaredErrors-n*gap*gap, 0) / (n - 1)
		holdings = append(holdings, Holding{
			Symbol: symbol, ES: nullable.Float(sums.es / n), Loss: nullable.Float(sums.loss / n), SE: nullable.Float(math.Sqrt(variance / n)),
		})
	}
	slices.SortFunc(holdings, func(a, b Holding) int { return cmp.Or(cmp.Compare(b.ES, a.ES), cmp.Compare(a.Symbol, b.Symbol)) })
	return holdings
}
