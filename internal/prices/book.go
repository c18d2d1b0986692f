package prices

import (
	"context"
	"slices"
	"time"

	"go.uber.org/zap"

	"cotail/internal/engine/book"
	"cotail/internal/marketdata/returns"
	"cotail/internal/prices/bars"
	"cotail/internal/prices/health"
)

// A liveBook is a book on the instance that owns it. Its output depends on the
// records of the bars topic alone.
type liveBook struct {
	*Book
	pipeline *Pipeline
	address  bookAddress
	out      *output
	log      *zap.Logger

	joiner *bars.Joiner
	engine *book.Book
	tally  bookTally

	// These count changes, so that a checkpoint can skip what has none.
	records, steps int64

	owner
}

// bookTally is a book's state beside its joiner and its engine.
type bookTally struct {
	Aligner     returns.Aligner `json:"aligner"`
	Positions   []book.Position `json:"positions"` // of the last setup
	Meter       health.Meter    `json:"meter"`
	Intervals   int64           `json:"intervals"`
	Rows        int64           `json:"rows"`
	RefusedBars int64           `json:"refused_bars"`
}

func (j *join) newBook(config *Book, address bookAddress) (*liveBook, error) {
	engine, err := book.New(config.Name, config.Settings)
	b := &liveBook{
		Book: config, pipeline: j.pipeline, address: address, out: j.out,
		log:    j.pipeline.sampledLog.With(zap.String("book", config.Name)),
		joiner: bars.NewJoiner(config.Every), engine: engine,
		tally: bookTally{Aligner: returns.Aligner{X: config.X}, Meter: health.Meter{}},
	}
	b.decider = closeDecider{joiner: b.joiner, every: config.Every}
	return b, err
}

// take reads the book's next record, and queues the output of the intervals that it closes.
func (b *liveBook) take(ctx context.Context, r *barsRecord) error {
	b.records++
	var closed []returns.Interval
	switch {
	case r.Report != nil:
		closed = b.joiner.Take(r.Report, b.tally.Meter.CountLate)
	case r.Close != nil:
		closed, b.awaitUntil = b.joiner.Close(r.Close), time.Time{}
	case r.Setup != nil:
		closed, b.awaitUntil = b.joiner.SetInputs(r.Setup.Inputs), time.Time{}
		if err := b.setPositions(ctx, r.Setup.Positions); err != nil {
			return err
		}
	}
	b.decider.noteActivity(time.Now())
	for _, interval := range closed {
		if err := b.step(ctx, interval); err != nil {
			return err
		}
	}
	return nil
}

func (b *liveBook) setPositions(ctx context.Context, positions []book.Position) error {
	if slices.Equal(positions, b.tally.Positions) {
		return nil
	}
	b.tally.Positions = positions
	b.steps++
	out, err := b.engine.SetPositions(positions)
	if err != nil {
		b.log.Error("the new positions were refused, and the old ones stay in force", zap.Error(err))
		return nil
	}
	b.log.Info("took new positions", zap.Int("holdings", len(positions)))
	return b.out.addBookOutput(ctx, out)
}

// step gives a closed interval to the book and to its pairs.
func (b *liveBook) step(ctx context.Context, interval returns.Interval) error {
	t := &b.tally
	t.Intervals++
	b.barsClosed += len(interval.Bars)
	interval.Bars = b.withinLimit(interval.Bars)
	row, hasX := t.Aligner.Next(interval)
	if !hasX {
		return nil
	}
	t.Rows++
	b.steps++
	t.Meter.Observe(interval.Bars, b.X, int64(b.Every))

	out, err := b.engine.Step(row)
	if err != nil {
		b.log.Warn("left an interval out of the book", zap.Time("interval", time.Unix(0, row.Start).UTC()), zap.Error(err))
	}
	if err := b.out.addBookOutput(ctx, out); err != nil {
		return err
	}
	if b.FeedsPairs {
		b.out.addTicks(b.Name, &row)
	}
	return b.out.flushIfFull(ctx)
}

// withinLimit leaves out the bars of new symbols once the book has as many as it may.
func (b *liveBook) withinLimit(all []returns.Bar) []returns.Bar {
	members := b.tally.Aligner.Pairs
	room := b.pipeline.config.Limits.Symbols - 1 - len(members)
	if len(all) <= room {
		return all
	}
	return slices.DeleteFunc(all, func(bar returns.Bar) bool {
		if _, known := members[bar.Symbol]; known || bar.Symbol == b.X {
			return false
		}
		room--
		if room < 0 {
			b.tally.RefusedBars++
		}
		return room < 0
	})
}
