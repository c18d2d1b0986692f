package web

import (
	"time"

	"cotail/internal/kafka/command"
	"cotail/internal/notify"
	"cotail/internal/notify/mute"
	"cotail/internal/prices/health"
)

// A Control is what the dashboard needs of the service besides its pairs.
type Control interface {
	mute.Store
	Operations() Operations
	Feed() health.Feed
}

// A Book is one that the config in force has.
type Book struct {
	Name, X string
	Every   time.Duration
	Reads   func(topic string) bool
}

// Operations is which books there are, how delivery stands, and what operators have done.
type Operations struct {
	Books    []Book
	Channels []notify.Health
	Mutes    mute.List        // active and ended
	Commands []command.Result // resets and retires, the newest first
	Writable bool             // the config allows muting from the dashboard

	// ConfigProblem says why this instance's config file is not wholly in force, if so.
	ConfigProblem string
}

// lastCommand returns the latest reset or retire of a whole pair, or nil.
func (o *Operations) lastCommand(pair string) *command.Result {
	for i, c := range o.Commands {
		if c.Pair == pair && !c.Partial {
			return &o.Commands[i]
		}
	}
	return nil
}
