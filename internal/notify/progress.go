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

// The keys of a channel's progress. A ruleKey by itself is that of a ruleLog.
const (
	cursorKey      = "cursor"
	incidentsKey   = "incidents"
	heldPrefix     = "held/"     // and a ruleKey
	bookPrefix     = "book/"     // likewise
	deferredPrefix = "deferred/" // and a recipient
)

// A progress is how far a channel has come, as stored in Kafka under TERM/KEY.
//
// Each owner of the channel takes the next term, and of two values the one of the
// later term counts. So an owner that stalls, is replaced and wakes cannot undo
// what its successor has stored.
//
// The notification log is stored after every message. The rest is stored when
// nothing is waiting, and the cursor last. That is safe: what is read again and
// has been sent is in the log.
type progress struct {
	store Kafka
	space string
	term  int

	cursor    kafka.Cursor
	sentLog   notificationLog
	holds     holds
	books     bookLog
	incidents incidents
	deferred  map[string]*mailbox // by recipient

	changed map[string]bool // keys to store at the next checkpoint
}

func channelSpace(name string) string { return "channel." + name }

func termKey(term int, key string) string { return strconv.Itoa(term) + "/" + key }

// beginTerm loads a channel's progress and begins a new term.
func beginTerm(ctx context.Context, client Kafka, channel string, log *zap.Logger) (*progress, error) {
	p := &progress{
		store: client, space: channelSpace(channel), sentLog: notificationLog{}, holds: holds{},
		books: bookLog{}, deferred: map[string]*mailbox{}, changed: map[string]bool{},
	}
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
	ended := p.sentLog.ended()
	p.incidents = p.incidents.without(func(id string) bool { return ended[id] })
	p.term = max(p.term, 1) // term 0 is the enrollment's
	if err := p.saveNow(ctx, cursorKey); err != nil {
		return nil, err
	}
	return p, client.Store(ctx, p.space, outdated)
}

// restore leaves p as it is if the value is damaged.
func (p *progress) restore(key string, value []byte) error {
	kind, name := splitKey(key)
	switch kind {
	case cursorKey:
		return decodeInto(value, func(c kafka.Cursor) { p.cursor = c })
	case incidentsKey:
		return decodeInto(value, func(all []incident) {
			for _, in := range all {
				p.incidents = append(p.incidents, &in)
			}
		})
	case heldPrefix:
		return decodeInto(value, func(line []arrival) {
			if len(line) > 0 {
				p.holds[name] = line
			}
		})
	case bookPrefix:
		return decodeInto(value, func(h bookHistory) { p.books[name] = &h })
	case deferredPrefix:
		return decodeInto(value, func(box mailbox) {
			if len(box.Alerts) > 0 {
				p.deferred[name] = &box
			}
		})
	}
	return decodeInto(value, func(l ruleLog) { p.sentLog[key] = l })
}

func decodeInto[V any](value []byte, keep func(V)) error {
	var decoded V
	if err := json.Unmarshal(value, &decoded); err != nil {
		return err
	}
	keep(decoded)
	return nil
}

// splitKey parts a key that has a prefix. Any other is its own kind.
func splitKey(key string) (kind, name string) {
	for _, prefix := range []string{heldPrefix, bookPrefix, deferredPrefix} {
		if name, ok := strings.CutPrefix(key, prefix); ok {
			return prefix, name
		}
	}
	return key, ""
}

// valueOf returns what to store under a key. What is gone is stored as null, since
// deleting it would uncover the value of an earlier term.
func (p *progress) valueOf(key string) any {
	kind, name := splitKey(key)
	switch kind {
	case cursorKey:
		return p.cursor
	case incidentsKey:
		return p.incidents
	case heldPrefix:
		return p.holds[name]
	case bookPrefix:
		return p.books[name]
	case deferredPrefix:
		return p.deferred[name]
	}
	return p.sentLog[key]
}

func (p *progress) advance(r kafka.Record) {
	p.cursor.Advance(r)
	p.markChanged(cursorKey)
}

func (p *progress) markChanged(key string) { p.changed[key] = true }

// checkpoint stores what has changed. Nothing may be waiting to be sent.
func (p *progress) checkpoint(ctx context.Context) error {
	// A store may be cut short, so what a record depends on goes in an earlier one.
	var logs, others, cursor []string
	for key := range p.changed {
		switch {
		case key == cursorKey:
			cursor = append(cursor, key)
		case strings.HasPrefix(key, `"`):
			logs = append(logs, key)
		default:
			others = append(others, key)
		}
	}
	for _, keys := range [][]string{logs, others, cursor} {
		if err := p.saveNow(ctx, keys...); err != nil {
			return err
		}
	}
	return nil
}

func (p *progress) saveNow(ctx context.Context, keys ...string) error {
	if len(keys) == 0 {
		return nil
	}
	values := make(map[string]any, len(keys))
	for _, key := range keys {
		values[key] = p.valueOf(key)
		delete(p.changed, key)
	}
	return save(ctx, p, values)
}

// saveSent records that some alerts need no further attempt.
func (p *progress) saveSent(ctx context.Context, sent []*pending) error {
	ruleLogs := notificationLog{}
	for _, n := range sent {
		ruleLogs[n.key] = n.ruleLog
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
	return p.store.Store(ctx, p.space, encoded)
}
