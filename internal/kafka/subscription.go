package kafka

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// What a record takes in a fetch, beside its key and value.
const recordOverhead = 10

// A subscription passes the fetches of one partition from a Consumer to a Reader.
// It ends at its first error.
type subscription struct {
	TopicPartition
	topicID string
	end     atomic.Pointer[endMark]

	// Where fetching goes on. Only the consumer's goroutine uses these.
	next  int64
	epoch LeaderEpoch

	arrived, taken chan struct{} // signals

	mu      sync.Mutex
	fetches []kgo.FetchPartition
	bytes   int
	err     error // follows the fetches
	closed  bool
	resume  func() // set while the partition is paused
}

func newSubscription(at TopicPartition, from position) *subscription {
	return &subscription{
		TopicPartition: at, topicID: from.topicID, next: from.offset, epoch: from.epoch,
		arrived: make(chan struct{}, 1), taken: make(chan struct{}, 1),
	}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// deliver queues a fetch, and reports whether there is room for more.
func (s *subscription) deliver(topicID string, part kgo.FetchPartition, limit int) (room bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer signal(s.arrived)
	if topicID != "" && s.topicID != "" && topicID != s.topicID && s.err == nil {
		s.err = kerr.InconsistentTopicID
	}
	if s.closed || s.err != nil {
		return false
	}
	if n := len(part.Records); n > 0 {
		last := part.Records[n-1]
		s.next, s.epoch = last.Offset+1, leaderEpoch(last.LeaderEpoch)
		s.fetches = append(s.fetches, part)
	}
	for _, r := range part.Records {
		s.bytes += len(r.Key) + len(r.Value) + recordOverhead
	}
	s.err = part.Err
	return s.err == nil && s.bytes < limit/2
}

func (s *subscription) fail(err error) {
	s.deliver("", kgo.FetchPartition{Err: err}, 0)
}

// take returns the queued fetches, waiting up to wait for the first. The error,
// if any, comes only when there are none left.
func (s *subscription) take(ctx context.Context, wait time.Duration) ([]kgo.FetchPartition, error) {
	fetches, err := s.takeNow()
	if len(fetches) > 0 || err != nil {
		return fetches, err
	}
	timer := time.NewTimer(wait)
	defer timer.Stop()
	for len(fetches) == 0 && err == nil {
		select {
		case <-s.arrived:
			fetches, err = s.takeNow()
		case <-timer.C:
			return nil, nil
		case <-ctx.Done():
			return nil, nil
		}
	}
	return fetches, err
}

func (s *subscription) takeNow() ([]kgo.FetchPartition, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fetches := s.fetches
	if len(fetches) == 0 {
		return nil, s.err
	}
	s.fetches, s.bytes = nil, 0
	signal(s.taken)
	if s.resume != nil && s.err == nil {
		s.resume()
		s.resume = nil
	}
	return fetches, nil
}

// awaitTaken returns when the queue is empty or ctx ends.
func (s *subscription) awaitTaken(ctx context.Context) {
	for s.unread() {
		select {
		case <-s.taken:
		case <-ctx.Done():
			return
		}
	}
}

func (s *subscription) unread() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.fetches) > 0
}

// pauseIfUnread stops fetching until the queue is taken, or for good if the
// subscription has ended.
func (s *subscription) pauseIfUnread(client *kgo.Client) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.fetches) > 0 || s.closed || s.err != nil {
		partition := map[string][]int32{s.Topic: {int32(s.Partition)}}
		client.PauseFetchPartitions(partition)
		s.resume = func() { client.ResumeFetchPartitions(partition) }
	}
}

func (s *subscription) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed, s.fetches = true, nil
	signal(s.taken)
}
