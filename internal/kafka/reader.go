package kafka

import (
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// Oldest is the offset of a Reader that starts wherever the log does.
const Oldest = -2

// PollWait is how long an idle poll waits. A record ends the wait at once, so
// this only paces the work that is done between polls.
const PollWait = 250 * time.Millisecond

// A Reader reads the committed records of one partition, for one goroutine. Its
// place is TopicID, Offset and LeaderEpoch, which may be set between calls.
type Reader struct {
	Client    *Client
	Consumer  *Consumer // to share with other readers; nil gives it one of its own
	Topic     string
	Partition int

	TopicID     string      // the topic that Offset belongs to; empty means the present one
	Offset      int64       // the next to read
	LeaderEpoch LeaderEpoch // of the record before Offset

	End      int64     // where the committed records ended, as of the last Poll
	Written  int64     // where all records did; an open transaction holds End back
	CaughtUp time.Time // every record committed before this has been returned

	// OnReset, if set, is called during Poll, before the records that follow the
	// break are returned.
	OnReset func(OffsetReset)
	// ReportGaps makes records that compaction has removed an OffsetReset.
	ReportGaps bool

	subscription *subscription
	subscribed   position  // the place that the subscription has reached
	suspect      bool      // fetching has failed, so the next seek tries it first
	progressed   time.Time // when it was last seen to be reading or to have nothing to read
	records      []Record
}

type position struct {
	topicID string
	offset  int64
	epoch   LeaderEpoch
}

func (r *Reader) position() position { return position{r.TopicID, r.Offset, r.LeaderEpoch} }

func (r *Reader) partition() TopicPartition { return TopicPartition{r.Topic, r.Partition} }

// Poll returns the next records, waiting up to wait for the first. They are
// valid until the next call. It fails only when ctx ends. A Reader that has been
// polled must be closed.
func (r *Reader) Poll(ctx context.Context, wait time.Duration) (records []Record, err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	err = r.Client.Retry(ctx, "reading "+r.Topic, func() error {
		if records, err = r.poll(ctx, wait); err != nil {
			r.Close()
			r.suspect = true
		}
		return nameRight(err, "read", r.Topic)
	})
	if err == nil && len(records) == 0 {
		err = ctx.Err()
	}
	return records, err
}

// ReadToEnd calls visit on each record up to the end of the log, and closes the reader.
func (r *Reader) ReadToEnd(ctx context.Context, visit func(Record)) error {
	defer r.Close()
	err := r.Client.Retry(ctx, "reading "+r.Topic, func() error { return r.seek(ctx) })
	for err == nil && r.Offset < r.End {
		var records []Record
		records, err = r.Poll(ctx, PollWait)
		for _, record := range records {
			visit(record)
		}
	}
	return err
}

// Close stops fetching. A later Poll starts again.
func (r *Reader) Close() {
	if r.subscription != nil {
		r.Consumer.unsubscribe(r.subscription)
		r.subscription, r.records = nil, nil
	}
}

func (r *Reader) poll(ctx context.Context, wait time.Duration) ([]Record, error) {
	topic, known := r.Client.Known(r.Topic)
	if r.position() != r.subscribed || known && topic.ID != r.TopicID {
		r.Close()
	}
	if r.subscription == nil {
		return r.start(ctx)
	}

	fetches, err := r.subscription.take(ctx, wait)
	if err != nil {
		return nil, r.handleFetchError(ctx, err)
	}
	records, err := r.accept(ctx, fetches)
	if err != nil {
		return nil, err
	}
	r.noteEnd(r.subscription.end.Load())
	if len(fetches) == 0 && ctx.Err() == nil {
		return nil, r.checkStall(ctx)
	}
	return records, nil
}

// start subscribes. It returns at once, so that the caller learns of a reset, or
// that there is nothing to read.
func (r *Reader) start(ctx context.Context) ([]Record, error) {
	if err := r.seek(ctx); err != nil {
		return nil, err
	}
	if r.suspect {
		unreadable, err := r.skipUnreadable(ctx)
		if err != nil || unreadable != nil {
			return unreadable, err
		}
	}
	if r.Consumer == nil {
		r.Consumer = r.Client.NewConsumer()
	}
	r.subscribed, r.suspect, r.progressed = r.position(), false, time.Now()
	r.subscription = newSubscription(r.partition(), r.subscribed)
	r.Consumer.subscribe(r.subscription)
	return nil, nil
}

// accept moves the reader past some fetches, and returns their records.
func (r *Reader) accept(ctx context.Context, fetches []kgo.FetchPartition) ([]Record, error) {
	clear(r.records) // lets go of the last fetch's memory
	r.records = r.records[:0]
	next, epoch, seen := r.Offset, r.LeaderEpoch, int64(0)
	for _, fetch := range fetches {
		r.End, r.Written = max(r.End, fetch.LastStableOffset), max(r.Written, fetch.HighWatermark)
		for _, fetched := range fetch.Records {
			if fetched.Offset < next {
				continue
			}
			next, epoch, seen = fetched.Offset+1, leaderEpoch(fetched.LeaderEpoch), seen+1
			if !fetched.Attrs.IsControl() {
				r.records = append(r.records, r.newRecord(fetched))
			}
			fetched.Recycle()
		}
	}
	if seen < next-r.Offset {
		if err := r.reportGaps(ctx, next); err != nil {
			return nil, err
		}
	}
	if seen > 0 {
		r.progressed = time.Now()
	}
	r.Offset, r.LeaderEpoch = next, epoch
	r.subscribed = r.position()
	return r.records, nil
}

func (r *Reader) newRecord(fetched *kgo.Record) Record {
	record := Record{
		Partition: r.Partition, Offset: fetched.Offset, Time: fetched.Timestamp, Key: fetched.Key, Value: fetched.Value,
		topicID: r.TopicID, leaderEpoch: leaderEpoch(fetched.LeaderEpoch),
	}
	for _, h := range fetched.Headers {
		record.Headers = append(record.Headers, Header(h))
	}
	return record
}

func (r *Reader) noteEnd(mark *endMark) {
	if mark == nil {
		return
	}
	r.End, r.Written = max(r.End, mark.committed), max(r.Written, mark.written)
	if r.Offset >= mark.committed && r.Offset <= r.Written && mark.asked.After(r.CaughtUp) {
		r.CaughtUp, r.progressed = mark.asked, time.Now()
	}
}
