package checkpoint

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"cotail/internal/kafka"
)

// An Archive is what the state topic holds for one tick partition.
type Archive struct {
	prefix  string
	records map[string]stored // by key
	read    int
}

type stored struct {
	value     []byte
	partition int // of the state topic
	order     int
}

// A Checkpoint is one found in an Archive. It may turn out to be damaged.
type Checkpoint struct {
	Position                      // TopicID and LeaderEpoch are known after Load
	Resets   map[string]time.Time // see Writer; known after Load
	blob     string
	order    int
	keys     []string // of its records, after Load
}

// A Saved is a pair as a checkpoint holds it.
type Saved struct {
	Pair     string
	Arrived  int64
	Snapshot []byte
}

// home returns where among n partitions of the state topic a source writes.
// Partition 0 is left to small records, which are read far more often.
func (s Source) home(n int) int {
	if n == 1 {
		return 0
	}
	return 1 + s.Partition%(n-1)
}

// Read collects the records of a source from the state topic.
func Read(ctx context.Context, client *kafka.Client, stateTopic string, source Source) (*Archive, error) {
	archives, err := ReadAll(ctx, client, stateTopic, []Source{source})
	if err != nil {
		return nil, err
	}
	return archives[0], nil
}

// ReadAll is Read for many sources, in their order. It reads through no partition
// of the state topic more than twice.
func ReadAll(ctx context.Context, client *kafka.Client, stateTopic string, sources []Source) ([]*Archive, error) {
	topic, err := client.Topic(ctx, stateTopic)
	if err != nil {
		return nil, err
	}
	n := topic.Partitions()
	archives, atHome := make([]*Archive, len(sources)), make([][]*Archive, n)
	for i, source := range sources {
		archives[i] = newArchive(source)
		atHome[source.home(n)] = append(atHome[source.home(n)], archives[i])
	}
	if err := scan(ctx, client, stateTopic, atHome); err != nil {
		return nil, err
	}

	// If the state topic has been given more partitions, home has moved.
	elsewhere := make([][]*Archive, n)
	for i, source := range sources {
		for partition := range n {
			if partition != source.home(n) && len(archives[i].manifests()) == 0 {
				elsewhere[partition] = append(elsewhere[partition], archives[i])
			}
		}
	}
	return archives, scan(ctx, client, stateTopic, elsewhere)
}

// scan offers the records of each partition to the archives at its index.
func scan(ctx context.Context, client *kafka.Client, stateTopic string, byPartition [][]*Archive) error {
	for partition, archives := range byPartition {
		if len(archives) == 0 {
			continue
		}
		reader := kafka.Reader{Client: client, Topic: stateTopic, Partition: partition, Offset: kafka.Oldest}
		err := reader.ReadToEnd(ctx, func(r kafka.Record) {
			for _, a := range archives {
				a.add(partition, r.Key, r.Value)
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func newArchive(source Source) *Archive {
	return &Archive{prefix: source.prefix(), records: make(map[string]stored)}
}

func (a *Archive) add(partition int, key, value []byte) {
	if len(key) < len(a.prefix) || string(key[:len(a.prefix)]) != a.prefix {
		return
	}
	if value == nil {
		delete(a.records, string(key))
		return
	}
	a.read++
	a.records[string(key)] = stored{bytes.Clone(value), partition, a.read}
}

// Checkpoints returns those that have a manifest, the newest first. It fails
// with ErrNewer if a later release has written here.
func (a *Archive) Checkpoints() ([]*Checkpoint, error) {
	for key, record := range a.records {
		if _, _, err := open(key, record.value); errors.Is(err, ErrNewer) {
			return nil, err
		}
	}
	found := a.manifests()
	slices.SortFunc(found, func(x, y *Checkpoint) int {
		return cmp.Or(cmp.Compare(y.Epoch, x.Epoch), cmp.Compare(y.Offset, x.Offset), cmp.Compare(y.order, x.order))
	})
	return found, nil
}

// NewestIntact loads the newest checkpoint that is intact, or returns nil. It calls
// damaged for each newer one, which lacks a record or fails a checksum, and says
// whether there is an older one to try.
func (a *Archive) NewestIntact(damaged func(c *Checkpoint, damage error, hasOlder bool)) (*Checkpoint, []Saved, error) {
	candidates, err := a.Checkpoints()
	if err != nil {
		return nil, nil, err
	}
	for i, candidate := range candidates {
		saved, damage := a.Load(candidate)
		if damage == nil {
			return candidate, saved, nil
		}
		damaged(candidate, damage, i < len(candidates)-1)
	}
	return nil, nil, nil
}

func (a *Archive) manifests() (found []*Checkpoint) {
	for key, record := range a.records {
		blob, first := strings.CutSuffix(key[len(a.prefix):], "/0")
		if position, ok := manifestPosition(blob); ok && first {
			found = append(found, &Checkpoint{Position: position, blob: blob, order: record.order})
		}
	}
	return found
}

// Load returns the pairs of a checkpoint, or says how it is damaged.
func (a *Archive) Load(c *Checkpoint) ([]Saved, error) {
	c.keys = nil
	data, err := a.join(c, c.blob)
	if err != nil {
		return nil, err
	}
	var m manifest
	if err := json.Unmarshal(data, &m); err != nil {
		return nil, fmt.Errorf("its manifest is unreadable: %w", err)
	}
	if m.Epoch != c.Epoch || m.Offset != c.Offset || m.Offset < 0 {
		return nil, fmt.Errorf("its manifest is that of offset %d", m.Offset)
	}
	c.Position, c.Resets = m.Position, m.Resets

	pairs := make([]Saved, len(m.Pairs))
	for i, e := range m.Pairs {
		snapshot, err := a.join(c, e.Blob)
		if err != nil {
			return nil, fmt.Errorf("pair %q: %w", e.Pair, err)
		}
		pairs[i] = Saved{e.Pair, e.Arrived, snapshot}
	}
	return pairs, nil
}

// join puts a blob of c together again.
func (a *Archive) join(c *Checkpoint, blob string) ([]byte, error) {
	var whole []byte
	for part := 0; ; part++ {
		key := partKey(a.prefix, blob, part)
		data, parts, err := open(key, a.records[key].value)
		if err != nil {
			return nil, err
		}
		c.keys = append(c.keys, key)
		if part == 0 {
			whole = slices.Clip(data) // most blobs have one part, and need no copy
		} else {
			whole = append(whole, data...)
		}
		if uint32(part+1) >= parts {
			return whole, nil
		}
	}
}
