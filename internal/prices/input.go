package prices

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cotail/internal/codec/price"
	"cotail/internal/codec/rejected"
	"cotail/internal/kafka"
	"cotail/internal/prices/bars"
	"cotail/internal/prices/health"
	"cotail/internal/prices/stage"
)

const (
	registryRetry = 500 * time.Millisecond
	pauseCheck    = 20 * time.Millisecond
)

// An input is the first stage on one partition of a source: messages in, reports out.
type input struct {
	kafka.TopicPartition
	pipeline  *Pipeline
	source    *Source
	decoder   *price.Decoder
	bars      *bars.Input
	reporters []*reporter // one for each book that reads the topic

	output            *kafka.Producer
	reports, rejected *kafka.Queue

	counts     health.Counts
	budget     rejectionLimiter
	lost       int64
	active     bool      // a price of this batch was new
	lastActive time.Time // or when this instance took the partition
	nextStatus time.Time

	prices  []price.Price
	headers []price.Header
}

func (p *Pipeline) newInput(partition kafka.TopicPartition) stage.Processor {
	source := p.sourceOf(partition.Topic)
	in := &input{
		TopicPartition: partition, pipeline: p, source: &p.config.Sources[source],
		decoder: p.config.Sources[source].Mapping.NewDecoder(), output: p.client.NewProducer(),
	}
	for i := range p.config.Books {
		if b := &p.config.Books[i]; b.Reads(partition.Topic) {
			in.reporters = append(in.reporters, newReporter(b, len(in.reporters), b.Timings[source]))
		}
	}
	in.bars = bars.NewInput(in.name(), in.books(), p.config.Limits.Symbols)
	return in
}

func (in *input) name() string { return health.InputName(in.Topic, in.Partition) }

func (in *input) books() []bars.Book {
	books := make([]bars.Book, len(in.reporters))
	for i, r := range in.reporters {
		b := r.book
		books[i] = bars.Book{ID: r.id, X: b.X, Wants: b.Wants, Every: b.Every, Grace: r.Grace, Hours: b.Hours, DropSpikes: b.DropSpikes}
	}
	return books
}

// Process implements [stage.Processor].
func (in *input) Process(ctx context.Context, records []kafka.Record, at stage.Progress) (stage.Result, error) {
	now := time.Now()
	in.lost += at.Lost
	result := stage.Result{Wait: kafka.PollWait}
	var waiting string
	for i := range records {
		if err := in.take(ctx, &records[i], now); err != nil {
			waiting = err.Error()
			result.Retry, result.Wait = records[i:], registryRetry
			at = stage.Progress{Offset: records[i].Offset, Lag: at.Lag + int64(len(records)-i)}
			break
		}
	}
	if in.active {
		in.lastActive = now
	}

	idle, anyOwned := true, false
	for _, r := range in.reporters {
		progress, owned := in.pipeline.reached.of(r.id)
		if err := r.report(in, at, progress.Closed, now); err != nil {
			return result, err
		}
		idle = idle && r.idle
		result.Wait = min(result.Wait, r.nextDue(in.lastActive, now))
		result.Pause = result.Pause || r.isFarAhead(progress.Reached)
		anyOwned = anyOwned || owned
	}
	// An instance that has yet to get a new book's config would skip its reports.
	result.Pause = result.Pause || in.counts.Messages == 0 && !anyOwned
	in.active = false
	if result.Pause {
		result.Wait = pauseCheck
	}
	if now.After(in.nextStatus) {
		in.setStatus(health.Input{Lag: at.Lag, Idle: idle, Paused: result.Pause, Waiting: waiting}, now)
	}
	return result, in.output.Flush(ctx)
}

// take reads one message. It fails only if the message cannot be judged yet, and
// has then changed nothing.
func (in *input) take(ctx context.Context, r *kafka.Record, now time.Time) error {
	if r.Err != nil {
		in.counts.Messages++
		in.reject(r, rejected.Malformed, fmt.Sprintf("the batch that ends here cannot be read: %v", r.Err))
		return nil //nolint:nilerr // It has been judged.
	}
	message := in.message(r)
	prices, matched, err := in.decoder.Decode(ctx, message, in.prices[:0])
	in.prices = prices
	var reason, detail string
	if err != nil {
		broken, isBroken := errors.AsType[*price.Error](err)
		if !isBroken {
			return err
		}
		reason, detail = string(broken.Reason), broken.Error()
	}

	in.counts.Messages++
	in.counts.Prices += int64(len(prices))
	_, warmUp := message.Header(price.WarmUpHeader)
	for i := range prices {
		if why, what := in.add(&prices[i], message.Time, now, warmUp); reason == "" {
			reason, detail = why, what
		}
	}
	switch {
	case reason != "":
		in.reject(r, reason, detail)
	case matched:
		in.budget.refill()
	default:
		in.counts.Unmatched++
	}
	if !in.counts.Mapped {
		in.sample(ctx, message, matched && err == nil)
	}
	return nil
}

func (in *input) message(r *kafka.Record) price.Message {
	in.headers = in.headers[:0]
	for _, h := range r.Headers {
		in.headers = append(in.headers, price.Header(h))
	}
	m := price.Message{Topic: in.Topic, Key: r.Key, Value: r.Value, Headers: in.headers}
	if r.Time.Unix() > 0 {
		m.Time = r.Time
	}
	return m
}

// add gives a price to the books, or returns why its message is rejected.
func (in *input) add(p *price.Price, recorded, now time.Time, warmUp bool) (reason, detail string) {
	limits := &in.pipeline.config.Limits
	if len(p.Symbol) > limits.NameBytes {
		return rejected.NameTooLong, fmt.Sprintf("the symbol has %d bytes, and limits.name_bytes is %d", len(p.Symbol), limits.NameBytes)
	}
	var err error
	if p.Skip != 0 {
		err = in.bars.Skip(p.Symbol, p.Skip.String())
	} else {
		if detail := tooFarAhead(p, recorded, now, limits.Future); detail != "" {
			return rejected.Future, detail
		}
		var active bool
		active, err = in.bars.Add(p.Symbol, p.Time, p.Value, warmUp)
		in.active = in.active || active
	}
	if err != nil {
		return health.ReasonTooManySymbols, fmt.Sprintf("%q is beyond the %d symbols that limits.symbols allows a partition", p.Symbol, limits.Symbols)
	}
	return "", ""
}

// tooFarAhead says why a price's time cannot be right. Such a time would make
// every price after it late. A producer may have put the same wrong time in the
// record's timestamp, so the clock bounds it too.
func tooFarAhead(p *price.Price, recorded, now time.Time, limit time.Duration) string {
	bound, name := now, "this instance's clock"
	if !recorded.IsZero() && recorded.Before(now) {
		bound, name = recorded, "its record's timestamp"
	}
	if p.Time <= bound.UnixNano()+int64(limit) {
		return ""
	}
	return fmt.Sprintf("the price of %q is dated %s, over %v (limits.future) after %s; check the producer's clock, and the time's zone and unit",
		p.Symbol, time.Unix(0, p.Time).UTC().Format(time.RFC3339Nano), limit, name)
}

// sample keeps a recent message to show, until the mapping reads one.
func (in *input) sample(ctx context.Context, m price.Message, wasRead bool) {
	_, needsNoMapping := m.Header(price.DefaultShapeHeader)
	switch {
	case needsNoMapping || len(m.Value) == 0:
	case wasRead:
		in.counts.Mapped, in.counts.Sample = true, nil
	case isPowerOfTwo(in.counts.Unmatched + in.counts.AllRejected()):
		in.counts.Sample = new(in.decoder.Describe(ctx, m))
	}
}
