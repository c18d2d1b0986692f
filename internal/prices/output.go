package prices

import (
	"context"
	"encoding/json"
	"time"

	"go.uber.org/zap"

	"cotail/alerts"
	"cotail/internal/codec/tick"
	"cotail/internal/engine/book"
	"cotail/internal/kafka"
	"cotail/internal/marketdata/returns"
)

// An output gathers what the books of one partition write.
type output struct {
	log      *zap.Logger
	producer *kafka.Producer

	bars, ticks, estimates, alerts *kafka.Queue

	alerted    bool // since the last checkpoint was asked for
	key, value []byte
}

func (p *Pipeline) newOutput(ctx context.Context) (*output, error) {
	o := &output{log: p.log, producer: p.client.NewProducer()}
	for topic, queue := range map[string]**kafka.Queue{
		p.config.Topics.Bars: &o.bars, p.config.Topics.Books: &o.estimates,
		p.client.Topics().Ticks: &o.ticks, p.client.Topics().Alerts: &o.alerts,
	} {
		var err error
		if *queue, err = o.producer.Queue(ctx, topic); err != nil {
			return nil, err
		}
	}
	return o, nil
}

func (o *output) addBookOutput(ctx context.Context, out book.Output) error {
	if e := out.Estimate; e != nil {
		value, err := encodeEstimate(e, maxRecordBytes)
		if err != nil {
			o.log.Error("cannot encode a book's estimate", zap.String("book", e.Book), zap.Error(err))
		} else {
			o.estimates.Add([]byte(e.Book), value)
		}
	}
	return o.sendAlerts(ctx, out.Alerts)
}

// sendAlerts writes alerts at once. A book's alert then precedes those of its pairs,
// which the channels hold back while it fires.
func (o *output) sendAlerts(ctx context.Context, all []alerts.Alert) error {
	if len(all) == 0 {
		return nil
	}
	for i := range all {
		a := &all[i]
		message, err := json.Marshal(a)
		if err != nil {
			o.log.Error("cannot encode an alert", zap.String("book", a.Pair), zap.String("id", a.ID), zap.Error(err))
			continue
		}
		o.alerts.Add([]byte(a.Pair), message)
		o.log.Info("alert", zap.String("book", a.Pair), zap.String("rule", a.Rule),
			zap.String("state", string(a.State)), zap.String("id", a.ID), zap.String("summary", a.Summary))
	}
	o.alerted = true
	return o.flush(ctx)
}

// addTicks queues a tick for each pair that has a return in the row.
func (o *output) addTicks(bookName string, row *returns.Row) {
	headers := []kafka.Header{{Key: tick.BookHeader, Value: []byte(bookName)}}
	for _, m := range row.Members {
		if m.First {
			continue
		}
		o.key = append(o.key[:0], pairName(row.X.Symbol, m.Symbol)...)
		o.value = tick.Append(o.value[:0], tick.Message{Pair: o.key, Time: time.Unix(0, row.Start), X: m.X, Y: m.Log, WarmUp: row.WarmUp})
		o.ticks.AddRecord(kafka.Record{Key: o.key, Value: o.value, Headers: headers})
	}
}

func pairName(x, y string) string { return x + "/" + y }

func (o *output) flushIfFull(ctx context.Context) error {
	if !o.producer.Full() {
		return nil
	}
	return o.flush(ctx)
}

func (o *output) flush(ctx context.Context) error { return o.producer.Flush(ctx) }
