package prices

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"maps"
	"reflect"
	"sync"
	"time"

	"go.uber.org/zap"

	"cotail/internal/kafka"
	"cotail/internal/prices/health"
)

// The owner of each input and book keeps its status in the store, so that any
// instance can show the whole feed.
const (
	statusSpace     = "feed"
	statusEvery     = time.Second
	statusPerSymbol = time.Millisecond
	maxStatusBytes  = 700 << 10
)

func statusGap(symbols int) time.Duration {
	return max(statusEvery, time.Duration(symbols)*statusPerSymbol)
}

func inputKey(name string) string { return "input/" + name }
func bookKey(b *Book) string      { return "book/" + b.id() }

// A status is that of an input or of a book. It is not changed once it is set.
type status struct {
	Input *health.Input `json:"input,omitempty"`
	Book  *health.Book  `json:"book,omitempty"`
}

// A statusStore holds this instance's statuses, and follows those of all instances.
type statusStore struct {
	mu      sync.Mutex
	own     map[string]status
	changed map[string]status // yet to be published
	stored  map[string][]byte

	decoding sync.Mutex
	decoded  map[string]decodedStatus
}

type decodedStatus struct {
	from []byte
	status
}

func (s *statusStore) set(key string, value status) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.own == nil {
		s.own, s.changed = make(map[string]status), make(map[string]status)
	}
	if !reflect.DeepEqual(s.own[key], value) {
		s.own[key], s.changed[key] = value, value
	}
}

func (s *statusStore) release(key string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.own, key)
	delete(s.changed, key)
}

func (s *statusStore) update(stored map[string][]byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stored = stored
}

// waiting returns why one of this instance's inputs cannot decode its next message.
func (s *statusStore) waiting() string {
	for _, own := range s.owned() {
		if own.Input != nil && own.Input.Waiting != "" {
			return own.Input.Waiting
		}
	}
	return ""
}

func (s *statusStore) owned() map[string]status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.own)
}

// all returns the statuses of every instance.
func (s *statusStore) all() map[string]status {
	s.mu.Lock()
	stored := s.stored
	s.mu.Unlock()

	s.decoding.Lock()
	defer s.decoding.Unlock()
	all, decoded := make(map[string]status), make(map[string]decodedStatus)
	for key, data := range stored {
		d := s.decoded[key]
		if !bytes.Equal(d.from, data) {
			d = decodedStatus{data, decodeStatus(data)}
		}
		all[key], decoded[key] = d.status, d
	}
	s.decoded = decoded
	maps.Copy(all, s.owned())
	return all
}

// decodeStatus returns the zero status for one that it cannot read.
func decodeStatus(data []byte) (s status) {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil || json.NewDecoder(r).Decode(&s) != nil {
		return status{}
	}
	return s
}

// encodeStatus compresses a status, since ten thousand symbols would not fit a message.
func encodeStatus(w *gzip.Writer, s status) ([]byte, error) {
	var data bytes.Buffer
	w.Reset(&data)
	if err := json.NewEncoder(w).Encode(s); err != nil {
		return nil, err
	}
	err := w.Close()
	return data.Bytes(), err
}

func (p *Pipeline) publishStatuses(ctx context.Context) error {
	w := gzip.NewWriter(nil)
	for kafka.Sleep(ctx, statusEvery/2) {
		p.statuses.mu.Lock()
		changed := maps.Clone(p.statuses.changed)
		clear(p.statuses.changed)
		p.statuses.mu.Unlock()

		values := make(map[string][]byte)
		for key, s := range changed {
			data, err := encodeStatus(w, s)
			if err != nil || len(data) > maxStatusBytes {
				p.sampledLog.Warn("a status cannot be stored, so only this instance shows it",
					zap.String("of", key), zap.Int("bytes", len(data)), zap.Error(err))
				continue
			}
			values[key] = data
		}
		if len(values) == 0 {
			continue
		}
		if err := p.client.Store(ctx, statusSpace, values); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Feed returns the health of all the sources and books, whichever instance has them.
func (p *Pipeline) Feed() health.Feed { return p.merge(p.statuses.all()) }

// OwnFeed returns the health of this instance's partitions and books alone.
func (p *Pipeline) OwnFeed() health.Feed { return p.merge(p.statuses.owned()) }

func (p *Pipeline) merge(statuses map[string]status) health.Feed {
	topics := p.topics.Load()
	if topics == nil {
		return health.Feed{}
	}
	sources := make([]health.Source, len(p.config.Sources))
	for i := range sources {
		sources[i].Name = p.config.Sources[i].Name
	}
	var inputs []health.Input
	for _, topic := range topics.names {
		source := &sources[p.sourceOf(topic)]
		source.Topics = append(source.Topics, topic)
		for id := range topics.partitions[topic] {
			if s := statuses[inputKey(health.InputName(topic, id))]; s.Input != nil {
				inputs = append(inputs, *s.Input)
			}
		}
	}
	var books []health.Book
	for i := range p.config.Books {
		if s := statuses[bookKey(&p.config.Books[i])]; s.Book != nil {
			books = append(books, *s.Book)
		}
	}
	feed := health.Merge(sources, inputs, books)
	feed.BadPositions = p.positions.faults()
	return feed
}
