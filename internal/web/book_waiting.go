package web

import (
	"fmt"

	"cotail/internal/format/humanize"
	"cotail/internal/web/view"
)

// A waitingBook says why a book has no estimate to show.
type waitingBook struct {
	Banners      []view.Banner
	Title, Text  string
	Filled       *float64
	NeedsHistory bool
}

func (s *snapshot) waitingBook(b *bookState) *waitingBook {
	status := &b.status
	w := &waitingBook{NeedsHistory: true}
	var messages int64
	for i := range s.feed.Sources {
		if source := &s.feed.Sources[i]; b.mayRead(source) {
			messages += source.Messages
		}
	}
	switch {
	case status.Window > 0 && !b.filling():
		w.Title, w.NeedsHistory = "Waiting for the next estimate", false
		w.Text = "The window is full, but this instance has read no recent estimate. The page appears with the next tick."
		if status.ES != nil && status.VaR != nil {
			w.Text += fmt.Sprintf(" The last had a shortfall of %s and a value at risk of %s.", humanize.Money(*status.ES), humanize.Money(*status.VaR))
		}
	case status.Rows > 0:
		left := float64(status.Window-status.Filled) * b.Every.Seconds()
		w.Title, w.Filled = "Filling the window", new(float64(status.Filled)/float64(max(status.Window, 1)))
		w.Text = fmt.Sprintf("It has %s of %s, from %s so far. Estimates and alerts begin once it is full, after at least %s more of trading.",
			humanize.Count(status.Filled), humanize.Counted(status.Window, "tick"), humanize.Counted(status.Rows, "bar"), humanize.Span(left))
	case messages > 0:
		w.Title = "Waiting for the first bar"
		w.Text = fmt.Sprintf("Its sources have had %s, but no interval has closed with a price of %s.", humanize.Counted(messages, "message"), b.X)
	default:
		w.Title, w.Text = "Waiting for the first price", "No message has been read from its sources yet."
	}
	return w
}
