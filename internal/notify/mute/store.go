package mute

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"cotail/internal/config/pattern"
)

// Space is where in the store the mutes are. Keys that lack keyPrefix are left alone.
const (
	Space     = "notify"
	keyPrefix = "mute/"
)

const (
	// Longest keeps a forgotten mute from hiding alerts for good.
	Longest = 366 * 24 * time.Hour

	keptFor      = 90 * 24 * time.Hour // after its end
	maxTextBytes = 1000
)

// ErrInvalid marks an error of [Add] as the caller's mistake.
var ErrInvalid = errors.New("cannot mute")

// A Store is the part of [cotail/internal/kafka.Client] that keeps mutes.
type Store interface {
	Load(ctx context.Context, space string) (map[string][]byte, error)
	Store(ctx context.Context, space string, values map[string][]byte) error
}

// Load returns the stored mutes.
func Load(ctx context.Context, store Store) (List, error) {
	values, err := store.Load(ctx, Space)
	return Decode(values), err
}

// Decode returns the mutes among the values of [Space]. A damaged one mutes nothing.
func Decode(values map[string][]byte) List {
	var all List
	for key, value := range values {
		var m Mute
		if strings.HasPrefix(key, keyPrefix) && json.Unmarshal(value, &m) == nil && m.Pattern.String() != "" {
			all = append(all, m)
		}
	}
	slices.SortFunc(all, func(a, b Mute) int {
		return cmp.Or(a.From.Compare(b.From), cmp.Compare(a.Pattern.String(), b.Pattern.String()))
	})
	return all
}

// Add stores a mute. It replaces an active one with the same pattern, so a mute
// can be made longer or shorter.
func Add(ctx context.Context, store Store, m Mute) error {
	if err := m.Validate(); err != nil {
		return err
	}
	stored, err := Load(ctx, store)
	if err != nil {
		return err
	}
	// The new one goes first, so that the pairs are never unmuted between the two.
	if err := save(ctx, store, List{m}, nil); err != nil {
		return err
	}
	var replaced, expired List
	for _, old := range stored {
		switch {
		case old.key() == m.key():
		case old.Active(m.From) && old.Pattern.String() == m.Pattern.String():
			replaced = append(replaced, old.ended(m.By, m.From))
		case m.From.Sub(old.Until) > keptFor:
			expired = append(expired, old)
		}
	}
	return save(ctx, store, replaced, expired)
}

// Remove ends the active mute with the pattern p. If there is none, it ends those
// whose patterns p matches, so "*" ends all. It returns what it ended, and the
// mutes that are still active.
func Remove(ctx context.Context, store Store, p pattern.Pattern, by string, now time.Time) (ended, active List, err error) {
	stored, err := Load(ctx, store)
	if err != nil {
		return nil, nil, err
	}
	stored = stored.Active(now)
	chosen := func(m Mute) bool { return m.Pattern.String() == p.String() }
	if !slices.ContainsFunc(stored, chosen) {
		chosen = func(m Mute) bool { return p.Match(m.Pattern.String()) }
	}
	for _, m := range stored {
		if chosen(m) {
			ended = append(ended, m.ended(by, now))
		} else {
			active = append(active, m)
		}
	}
	return ended, active, save(ctx, store, ended, nil)
}

// Validate returns an [ErrInvalid] if m cannot be stored.
func (m Mute) Validate() error {
	texts := []string{m.Pattern.String(), m.By, m.Comment}
	switch length := m.Until.Sub(m.From); {
	case m.Pattern.String() == "":
		return fmt.Errorf(`%w: the pattern is empty; "*" matches everything`, ErrInvalid)
	case length <= 0 || length > Longest:
		return fmt.Errorf("%w for %v: use a time above 0 and up to a year, such as 1h", ErrInvalid, length)
	case slices.ContainsFunc(texts, func(text string) bool { return len(text) > maxTextBytes || !utf8.ValidString(text) }):
		return fmt.Errorf("%w: the pattern and the comment must be UTF-8, of at most %d bytes each", ErrInvalid, maxTextBytes)
	}
	return nil
}

func (m Mute) ended(by string, at time.Time) Mute {
	m.Until, m.EndedBy = at.UTC(), cmp.Or(by, "unknown")
	return m
}

func (m Mute) key() string {
	return fmt.Sprintf("%s%d/%s", keyPrefix, m.From.UnixNano(), m.Pattern)
}

func save(ctx context.Context, store Store, changed, deleted List) error {
	values := map[string][]byte{}
	for _, m := range deleted {
		values[m.key()] = nil
	}
	for _, m := range changed {
		value, err := json.Marshal(m)
		if err != nil {
			return fmt.Errorf("encoding a mute: %w", err)
		}
		values[m.key()] = value
	}
	if len(values) == 0 {
		return nil
	}
	return store.Store(ctx, Space, values)
}
