package prices

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"time"

	"cotail/internal/kafka"
	"cotail/internal/prices/bars"
	"cotail/internal/prices/health"
)

const (
	checkSetupEvery = 200 * time.Millisecond
	// A record that is not read back within this time is taken for lost.
	readBackTime = 2 * time.Second
	askEndsTime  = 2 * time.Second
)

// owner is the part of a liveBook that depends on the clock or on this instance.
// It affects the book's output only through records in the bars topic.
type owner struct {
	decider    closeDecider
	awaitUntil time.Time // its last record has yet to be read back
	nextSetup  time.Time

	barsClosed  int // since it last stored how far it has reached
	nextReached time.Time
	nextStatus  time.Time
}

// decide queues a record that changes the book's setup or closes intervals, if one is due.
func (b *liveBook) decide(ctx context.Context) error {
	now := time.Now()
	if now.Before(b.awaitUntil) {
		return nil
	}
	topics := b.pipeline.topics.Load()
	if topics == nil {
		return nil
	}
	var record barsRecord
	if now.After(b.nextSetup) {
		b.decider.Timing = b.longestTiming(topics)
		var err error
		if record.Setup, err = b.newSetup(ctx, topics); err != nil {
			return err
		}
		b.nextSetup = now.Add(checkSetupEvery)
	}
	if record.Setup == nil {
		record.Close = b.decider.decide(ctx, now, b.askEnds)
	}
	if b.decider.isHistory(record.Close, now) {
		// Part of the history may be on a partition too new to have been seen.
		topics, err := b.pipeline.findTopics(ctx)
		if err != nil || !b.joiner.HasInputs(topics.inputNames(b.Book)) {
			return err
		}
	}
	if record == (barsRecord{}) {
		return nil
	}
	b.awaitUntil = time.Now().Add(readBackTime)
	return b.address.send(b.out.bars, record)
}

// longestTiming returns the longest waits of the sources that the book reads.
func (b *liveBook) longestTiming(topics *sourceTopics) (longest Timing) {
	for _, topic := range topics.names {
		if b.Reads(topic) {
			timing := b.Timings[b.pipeline.sourceOf(topic)]
			longest = Timing{Grace: max(longest.Grace, timing.Grace), IdleAfter: max(longest.IdleAfter, timing.IdleAfter)}
		}
	}
	return longest
}

// newSetup returns nil if the book has the setup that it should.
func (b *liveBook) newSetup(ctx context.Context, topics *sourceTopics) (*setup, error) {
	positions, loaded := b.pipeline.positions.of(b.Book, b.tally.Positions)
	if !loaded {
		return nil, nil
	}
	s := &setup{Inputs: topics.inputNames(b.Book), Positions: positions}
	if !b.joiner.HasInputs(s.Inputs) {
		// Another instance may have seen a new partition first.
		topics, err := b.pipeline.findTopics(ctx)
		if err != nil {
			return nil, err
		}
		s.Inputs = topics.inputNames(b.Book)
	}
	if b.joiner.HasInputs(s.Inputs) && slices.Equal(positions, b.tally.Positions) {
		return nil, nil
	}
	return s, nil
}

// askEnds is the closeDecider's endsFunc.
func (b *liveBook) askEnds(ctx context.Context, inputs []string) (map[string]int64, error) {
	topics := b.pipeline.topics.Load()
	if topics == nil {
		return nil, kafka.ErrNoTopic
	}
	known := topics.inputsOf(b.Book)
	partitions := make([]kafka.TopicPartition, len(inputs))
	for i, name := range inputs {
		partition, exists := known[name]
		if !exists {
			return nil, kafka.ErrNoTopic // a new setup will follow
		}
		partitions[i] = partition
	}
	ctx, cancel := context.WithTimeout(ctx, askEndsTime)
	defer cancel()
	ends, err := b.pipeline.client.Ends(ctx, partitions)
	byName := make(map[string]int64, len(inputs))
	for i, name := range inputs {
		byName[name] = ends[partitions[i]]
	}
	return byName, err
}

// publishProgress tells the inputs how far the book has reached, and the dashboard how it fares.
func (b *liveBook) publishProgress(ctx context.Context) error {
	now := time.Now()
	if now.After(b.nextStatus) {
		s := b.status(now)
		b.pipeline.statuses.set(bookKey(b.Book), status{Book: s})
		b.nextStatus = now.Add(statusGap(len(s.Symbols)))
	}
	if now.Before(b.nextReached) && b.barsClosed < maxBarsAhead/8 {
		return nil
	}
	b.barsClosed, b.nextReached = 0, now.Add(statusEvery)
	progress := bookProgress{Reached: b.joiner.Reached(), Closed: b.joiner.Closed()}
	stored, owned := b.pipeline.reached.of(b.id())
	if owned && progress == stored {
		return nil
	}
	value, err := json.Marshal(progress)
	if err != nil {
		return err
	}
	return b.pipeline.client.Store(ctx, reachedSpace, map[string][]byte{b.id(): value})
}

func (b *liveBook) status(now time.Time) *health.Book {
	t := &b.tally
	s := &health.Book{
		Name: b.Name, X: b.X, Every: b.Every,
		Intervals: t.Intervals, Rows: t.Rows, Members: len(t.Aligner.Pairs), RefusedBars: t.RefusedBars,
		OpenIntervals: b.joiner.OpenIntervals(), Hold: b.decider.hold(now), Symbols: t.Meter.Read(b.X),
	}
	e := b.engine.Latest()
	s.Filled, s.Window, s.Firing, s.Unpriced = e.Filled, e.N, len(e.Firing), e.Unpriced
	if valueAtRisk, shortfall := float64(e.VaR), float64(e.ES); isFinite(valueAtRisk) && isFinite(shortfall) {
		s.VaR, s.ES = &valueAtRisk, &shortfall
	}
	if closed := b.joiner.Closed(); closed != bars.Never {
		s.Closed = time.Unix(0, closed).UTC()
	}
	return s
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
