//go:build unix

package faults

import (
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// A recorder follows a topic from its start. It reads with franz-go, so that a mistake
// in the service's own Kafka client cannot cancel itself out.
type recorder struct {
	scenario *scenario
	topic    string

	mu   sync.Mutex // held while records are handed over
	next map[int32]int64
}

// follow calls take with the records of each fetch.
func (t *recorder) follow(s *scenario, kind string, take func([]*kgo.Record)) {
	t.scenario, t.topic, t.next = s, s.topic(kind), make(map[int32]int64)
	client := s.newClient(kgo.ConsumeTopics(t.topic))
	var following sync.WaitGroup
	s.Cleanup(following.Wait)
	following.Go(func() {
		for s.Context().Err() == nil {
			records := client.PollFetches(s.Context()).Records()
			t.mu.Lock()
			for _, r := range records {
				t.next[r.Partition] = r.Offset + 1
			}
			take(records)
			t.mu.Unlock()
		}
	})
}

// catchUp waits until the recorder has all that the topic holds now.
func (t *recorder) catchUp() {
	ends := t.scenario.endOffsets(t.topic)
	t.scenario.await("the end of "+t.topic, func() bool {
		t.mu.Lock()
		defer t.mu.Unlock()
		return reached(t.next, ends)
	})
}

func reached(offsets, ends map[int32]int64) bool {
	for partition, end := range ends {
		if offsets[partition] < end {
			return false
		}
	}
	return true
}

// An outputRecorder keeps a topic's messages by key, which is the pair.
type outputRecorder struct {
	recorder
	messages messages
	newest   map[string]int // round
}

func (s *scenario) recordOutput(kind string) *outputRecorder {
	t := &outputRecorder{messages: make(messages), newest: make(map[string]int)}
	t.follow(s, kind, func(records []*kgo.Record) {
		for _, r := range records {
			pair, message := string(r.Key), string(r.Value)
			t.messages[pair] = append(t.messages[pair], message)
			t.newest[pair] = max(t.newest[pair], roundOf(message))
		}
	})
	return t
}

func roundOf(message string) int {
	_, rest, _ := strings.Cut(message, `"time":"`)
	text, _, _ := strings.Cut(rest, `"`)
	at, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return -1
	}
	return roundAt(at)
}

func (t *outputRecorder) newestRound(pair string) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.newest[pair]
}

func (t *outputRecorder) all() messages {
	t.catchUp()
	t.mu.Lock()
	defer t.mu.Unlock()
	return maps.Clone(t.messages)
}

// A stateRecorder knows which checkpoints have snapshots in the state topic but no
// manifest: those being written, and those whose writer died half way.
type stateRecorder struct {
	recorder
	unfinished map[string]bool
	records    int
}

func (s *scenario) recordState() *stateRecorder {
	t := &stateRecorder{unfinished: make(map[string]bool)}
	t.follow(s, "state", func(records []*kgo.Record) {
		t.records += len(records)
		for _, r := range records {
			// checkpoint/GROUP/TOPIC/PARTITION/ID/BLOB/PART
			key := strings.Split(string(r.Key), "/")
			if r.Value == nil || key[0] != "checkpoint" {
				continue
			}
			if id := key[4]; key[5] == "manifest" {
				delete(t.unfinished, id)
			} else {
				t.unfinished[id] = true
			}
		}
	})
	return t
}

// counts returns how many records the topic has held, and how many of its
// checkpoints are unfinished.
func (t *stateRecorder) counts() (records, unfinished int) {
	t.catchUp()
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.records, len(t.unfinished)
}
