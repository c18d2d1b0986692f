//go:build unix

package faults

import (
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// A tap follows a topic from its start. It reads with franz-go, so that a mistake
// in the service's own Kafka client cannot cancel itself out.
type tap struct {
	scene *scene
	topic string

	mu   sync.Mutex // held while records are handed over
	next map[int32]int64
}

// follow calls take with the records of each fetch.
func (t *tap) follow(s *scene, kind string, take func([]*kgo.Record)) {
	t.scene, t.topic, t.next = s, s.topic(kind), make(map[int32]int64)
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

// catchUp waits until the tap has all that the topic holds now.
func (t *tap) catchUp() {
	ends := t.scene.endOffsets(t.topic)
	t.scene.await("the end of "+t.topic, func() bool {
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

// An outputTap keeps a topic's messages by key, which is the pair.
type outputTap struct {
	tap
	messages messages
	newest   map[string]int // round
}

func (s *scene) tapOutput(kind string) *outputTap {
	t := &outputTap{messages: make(messages), newest: make(map[string]int)}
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

func (t *outputTap) newestRound(pair string) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.newest[pair]
}

func (t *outputTap) all() messages {
	t.catchUp()
	t.mu.Lock()
	defer t.mu.Unlock()
	return maps.Clone(t.messages)
}

// A stateTap knows which checkpoints have snapshots in the state topic but no
// manifest: those being written, and those whose writer died half way.
type stateTap struct {
	tap
	unfinished map[string]bool
	records    int
}

func (s *scene) tapState() *stateTap {
	t := &stateTap{unfinished: make(map[string]bool)}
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
func (t *stateTap) counts() (records, unfinished int) {
	t.catchUp()
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.records, len(t.unfinished)
}
