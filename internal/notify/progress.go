package notify

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"go.uber.org/zap"

	"cotail/internal/kafka"
)

const cursorKey = "cursor"

// Progress is how far a channel has come, as stored in Kafka under the keys
// TERM/cursor and TERM/RULE.
//
// Each owner of the channel takes the next term, and of two values the one of the
// later term counts. So an owner that stalls, is replaced and wakes cannot undo
// what its successor has stored.
//
// The notification log is stored after every message and the cursor only now and then. That
// is safe: what is read again is in the notification log.
type progress struct {
	client  Kafka
	space   string
	term    int
	cursor  kafka.Cursor
	sentLog notificationLog
}

func channelSpace(name string) string { return "channel." + name }

func termKey(term int, key string) string { return strconv.Itoa(term) + "/" + key }

// beginTerm loads a channel's progress and begins a new term.
func beginTerm(ctx context.Context, client Kafka, channel string, log *zap.Logger) (*progress, error) {
	p := &progress{client: client, space: channelSpace(channel), sentLog: notificationLog{}}
	stored, err := client.Load(ctx, p.space)
	if err != nil {
		return nil, err
	}
	terms := map[string]int{} // the latest of each key
	outdated := map[string][]byte{}
	for full := range stored {
		number, key, _ := strings.Cut(full, "/")
		term, _ := strconv.Atoi(number)
		if other, ok := terms[key]; ok {
			outdated[termKey(min(term, other), key)] = nil
		}
		terms[key], p.term = max(terms[key], term), max(p.term, term+1)
	}
	for key, term := range terms {
		if err := p.restore(key, stored[termKey(term, key)]); err != nil {
			log.Warn("ignored a damaged record of the channel's progress; some alerts may be sent again", zap.String("key", key), zap.Error(err))
		}
	}
	p.term = max(p.term, 1) // term 0 is the enrollment's
	if err := p.saveCursor(ctx); err != nil {
		return nil, err
	}
	return p, client.Store(ctx, p.space, outdated)
}

func (p *progress) restore(key string, value []byte) error {
	if key == cursorKey {
		var cursor kafka.Cursor
		if err := json.Unmarshal(value, &cursor); err != nil {
			return err
		}
		p.cursor = cursor
		return nil
	}
	var c ruleLog
	if err := json.Unmarshal(value, &c); err != nil {
		return err
	}
	p.sentLog[key] = c
	return nil
}

func (p *progress) saveCursor(ctx context.Context) error {
	return save(ctx, p, map[string]kafka.Cursor{cursorKey: p.cursor})
}

// saveSent records that some alerts need no further attempt.
func (p *progress) saveSent(ctx context.Context, sent []pending) error {
	ruleLogs := notificationLog{}
	for _, n := range sent {
		ruleLogs[ruleKey(n.alert)] = n.ruleLog
	}
	return save(ctx, p, ruleLogs)
}

func save[V any](ctx context.Context, p *progress, values map[string]V) error {
	encoded := make(map[string][]byte, len(values))
	for key, value := range values {
		var err error
		if encoded[termKey(p.term, key)], err = json.Marshal(value); err != nil {
			return fmt.Errorf("encoding the progress of %s: %w", p.space, err)
		}
	}
	return p.client.Store(ctx, p.space, encoded)
}
