// Package command carries an operator's reset or retire to the instance that owns
// the pair, and keeps a record of what it did.
//
// A command is a record of the tick topic, on the pair's partition. It therefore
// has a fixed place among the pair's ticks: every owner, and every recovery,
// executes it at the same point.
package command

import (
	"bytes"
	"encoding/json"
	"time"
)

// An Action is what a command does to a pair.
type Action string

// The actions.
const (
	Reset  Action = "reset"  // forgets its history and its last time
	Retire Action = "retire" // forgets the pair
)

// Past returns the action's past participle.
func (a Action) Past() string {
	if a == Retire {
		return "retired"
	}
	return string(a)
}

// A Command is one record. Its JSON is stored, and must open in every later release.
type Command struct {
	Action  Action    `json:"cotail_command"`
	Group   string    `json:"group"` // other groups that read the topic skip it
	Pair    string    `json:"pair"`
	Issued  time.Time `json:"issued"` // also tells a repeated record from a new command
	By      string    `json:"by,omitempty"`
	Comment string    `json:"comment,omitempty"`
	// Partial is set when the pair is on other partitions too, and stays there.
	Partial bool `json:"partial,omitempty"`
}

// maxBytes is more than a command with the longest name and comment takes.
const maxBytes = 64 << 10

var marker = []byte(`"cotail_command"`)

// Decode reports whether a record of the tick topic is a command.
func Decode(value []byte) (c Command, ok bool) {
	if len(value) > maxBytes || !bytes.Contains(value, marker) || json.Unmarshal(value, &c) != nil {
		return Command{}, false
	}
	c.Issued = c.Issued.UTC()
	known := c.Action == Reset || c.Action == Retire
	plausible := c.Issued.Unix() > 0 && c.Issued.Year() < 9999 // JSON has no later years
	return c, known && plausible && c.Group != "" && c.Pair != ""
}
