package book

import (
	"math"
	"slices"
	"time"

	"cotail/alerts"
	"cotail/internal/format/nullable"
)

// null is a figure that is not known.
var null = nullable.Float(math.NaN())

// An Estimate is where a book stands after a row, or after a change of positions.
// Its JSON is the book's estimate message.
//
// Amounts are in the money of the positions, with losses positive. They are NaN,
// which is null in JSON, without positions or while the window fills.
type Estimate struct {
	Book   string    `json:"book"`
	Time   time.Time `json:"time"` // of the last row
	Seq    int64     `json:"seq"`  // 0 for the row's own estimate, then 1 more for each change of positions
	X      string    `json:"x"`
	WarmUp bool      `json:"warm_up,omitempty"`
	N      int       `json:"n"`      // ticks in a full window
	Filled int       `json:"filled"` // ticks in it now
	P      float64   `json:"p"`

	// The forecasts for the next tick.
	VaR           nullable.Float `json:"var"`
	ES            nullable.Float `json:"es"`
	Contributions []Contribution `json:"contributions"` // the largest first
	WhatIf        WhatIf         `json:"what_if"`

	Realised

	Gross nullable.Float `json:"gross"` // Σ |value| of the priced holdings
	Net   nullable.Float `json:"net"`   // Σ value

	// What the figures in money leave out, or rest on too little for.
	Unpriced     []string `json:"unpriced"`      // held, and left out for want of prices
	Stale        []string `json:"stale"`         // held, and with no bar in the last row
	StaleShare   float64  `json:"stale_share"`   // their part of Gross
	ShortHistory []string `json:"short_history"` // held, with a stand-in for part of the window

	TDC      nullable.Float `json:"tdc"`      // the mean over the members that have one
	Members  []Member       `json:"members"`  // by symbol
	Detector float64        `json:"detector"` // how near a jump alert is, from 0 to 1
	Firing   []OpenAlert    `json:"firing"`

	// Truncated says that the lists were shortened, so that the message fits a record.
	Truncated bool `json:"truncated,omitempty"`
}

// A Contribution is a holding's part of the shortfall: its mean loss when the book
// breaks its value at risk. That of a hedge is negative.
type Contribution struct {
	Symbol string         `json:"symbol"`
	Value  float64        `json:"value"`
	ES     nullable.Float `json:"es"`
	Loss   float64        `json:"loss"` // on the last tick
}

// WhatIf is the book's loss on a tick in which X falls by a chosen amount.
type WhatIf struct {
	Fall  float64        `json:"fall"`  // such as 0.05
	Loss  nullable.Float `json:"loss"`  // expected
	CoVaR nullable.Float `json:"covar"` // exceeded one time in ten
}

// A Member is a symbol's tail dependence on X, the same as its pair's.
type Member struct {
	Symbol string         `json:"symbol"`
	TDC    nullable.Float `json:"tdc"` // NaN while its own window fills
}

// An OpenAlert is an alert of the book that is firing.
type OpenAlert struct {
	ID       string          `json:"id"`
	Rule     string          `json:"rule"`
	When     string          `json:"when"`
	Severity alerts.Severity `json:"severity"`
	Time     time.Time       `json:"time"`  // when it fired
	Since    time.Time       `json:"since"` // when the change seems to have begun
	Headline string          `json:"headline"`
	Members  alerts.Names    `json:"members,omitzero"`
	Withheld bool            `json:"withheld,omitempty"` // it fired during warm-up, and no one has been told
}

// Clone returns a copy that shares nothing with e.
func (e *Estimate) Clone() *Estimate {
	c := *e
	c.Contributions = slices.Clone(e.Contributions)
	c.Unpriced, c.Stale, c.ShortHistory = slices.Clone(e.Unpriced), slices.Clone(e.Stale), slices.Clone(e.ShortHistory)
	c.Members, c.Firing = slices.Clone(e.Members), slices.Clone(e.Firing)
	return &c
}

// HasPositions reports whether the book holds anything, priced or not.
func (e *Estimate) HasPositions() bool { return len(e.Contributions)+len(e.Unpriced) > 0 }
