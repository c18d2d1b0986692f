// Package alerts decides when a pair's tail risk deserves attention, and follows
// each alert from firing to resolved. It has no clock: the same ticks always give
// the same alerts, with the same ids.
package alerts

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"time"

	"cotail/estimators"
)

// A State is where an alert is in its life.
type State string

// The states. Every firing alert ends with a resolved one of the same ID.
const (
	Firing   State = "firing"
	Resolved State = "resolved"
)

// A Severity is how urgent an alert is.
type Severity string

// The severities, from the mildest.
const (
	Info     Severity = "info"
	Warning  Severity = "warning"
	Error    Severity = "error"
	Critical Severity = "critical"
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Severity) UnmarshalText(text []byte) error {
	switch parsed := Severity(text); parsed {
	case Info, Warning, Error, Critical:
		*s = parsed
		return nil
	}
	return fmt.Errorf("%q is not a severity: use info, warning, error or critical", text)
}

// An Alert is the message that a rule has fired, or has stopped.
type Alert struct {
	ID       string    `json:"id"`
	Pair     string    `json:"pair"`
	Rule     string    `json:"rule"`
	State    State     `json:"state"`
	Severity Severity  `json:"severity"`
	Time     time.Time `json:"time"`             // of the tick that fired or resolved it
	Seq      int64     `json:"seq"`              // of that tick
	Since    time.Time `json:"since"`            // when the change seems to have begun
	Reason   string    `json:"reason,omitempty"` // why it was resolved

	// Withdrawn marks an end that is not an all-clear: the condition may still hold,
	// but the rule, the settings or the data no longer let it be watched.
	Withdrawn bool `json:"withdrawn,omitempty"`

	// A book's alert has the book's name here and in Pair. Members are the symbols
	// that drove it, the strongest first, and Pairs are those of all its members.
	Book    string `json:"book,omitempty"`
	Members Names  `json:"members,omitzero"`
	Pairs   Names  `json:"pairs,omitzero"`

	// ResetAt is when an operator last reset or retired the pair, if ever. Alerts
	// since then may have earlier times than those before.
	ResetAt time.Time `json:"reset_at,omitzero"`

	// A jump or drop gives the tail dependence before Since, and what the extreme ticks
	// since then suggest for it and for Y's shortfall. They are few, and were
	// noticed for being unusual, so those two overstate the change.
	TDCBefore    *float64 `json:"tdc_before,omitempty"`
	TDCAfter     *float64 `json:"tdc_after,omitempty"`
	MESAfter     *float64 `json:"mes_after,omitempty"`
	ExtremeTicks int      `json:"extreme_ticks,omitempty"`

	// A level rule gives the figure and the level it crossed. A joint breach or a
	// crash gives the move and the limit of X, and then those of Y.
	Value      *float64 `json:"value,omitempty"`
	Threshold  *float64 `json:"threshold,omitempty"`
	ValueY     *float64 `json:"value_y,omitempty"`
	ThresholdY *float64 `json:"threshold_y,omitempty"`

	When     string              `json:"when,omitempty"`     // what the rule watches, such as "tdc_jump" or "mes"
	Headline string              `json:"headline,omitempty"` // what changed and how bad it is, in a line
	Runbook  string              `json:"runbook,omitempty"`  // the rule's
	Summary  string              `json:"summary"`            // all of it in plain words
	Estimate *estimators.Reading `json:"estimate"`           // at that tick; nil if there is none
}

// ID returns the id of the alert that a rule fires for a pair at a tick.
func ID(pair, rule string, at time.Time, seq int64) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d:%s%d:%s%s/%d", len(pair), pair, len(rule), rule, at.UTC().Format(time.RFC3339Nano), seq))
	return hex.EncodeToString(sum[:12])
}
