package bookpage

import (
	"fmt"
	"math"

	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
	"cotail/internal/web/view"
)

// tileMoney shortens an amount that would not fit a tile on a phone.
func tileMoney(amount nullable.Float) string {
	switch size := math.Abs(float64(amount)); {
	case size >= 1e12:
		return humanize.Figure(float64(amount)/1e12, 4) + "tn"
	case size >= 1e9:
		return humanize.Figure(float64(amount)/1e9, 4) + "bn"
	case size >= 1e8:
		return humanize.Figure(float64(amount)/1e6, 4) + "M"
	}
	return money(amount)
}

func tiles(e *book.Estimate) []view.Tile {
	detector := view.DetectorTile(e.Detector)
	if !e.HasPositions() {
		return []view.Tile{
			{Label: "Mean tail dependence", Value: humanize.Fixed(float64(e.TDC), 2),
				Detail: "the chance that a member has an extreme loss when " + e.X + " has one"},
			detector,
			{Label: "Risk in money", Value: "No positions", Tone: view.Muted,
				Detail: "give a file with --positions or the book's positions key, or use the positions topic"},
		}
	}
	shortfall := view.Tile{Label: "Expected shortfall", Value: tileMoney(e.ES), Detail: "the next tick's mean loss in its worst " + view.Chance(e.P)}
	if len(e.Unpriced) > 0 {
		shortfall.Detail += "; leaves out " + humanize.Counted(len(e.Unpriced), "holding")
	}
	return []view.Tile{
		shortfall,
		{Label: "Value at risk", Value: tileMoney(e.VaR), Detail: breaches(e)},
		whatIf(e),
		{Label: "Gross exposure", Value: tileMoney(e.Gross), Detail: exposure(e)},
		detector,
	}
}

func breaches(e *book.Estimate) string {
	text := "a " + view.Chance(e.P) + " chance of losing more"
	if e.Forecasts == 0 {
		return text
	}
	return fmt.Sprintf("%s; so far on %s of %s", text, humanize.Count(e.Breaches), humanize.Counted(e.Forecasts, "tick"))
}

func whatIf(e *book.Estimate) view.Tile {
	w := e.WhatIf
	t := view.Tile{Label: fmt.Sprintf("If %s falls %s", e.X, view.Chance(w.Fall)), Value: tileMoney(w.Loss)}
	if !known(w.Loss) {
		return t
	}
	t.Detail = "expected loss"
	if w.Loss < 0 {
		t.Value, t.Detail = tileMoney(-w.Loss)+" gain", "expected"
	}
	if w.CoVaR < 0 {
		t.Detail += "; one time in ten, a gain under " + money(-w.CoVaR) + " (CoVaR)"
	} else {
		t.Detail += "; one time in ten, a loss over " + money(w.CoVaR) + " (CoVaR)"
	}
	return t
}

func exposure(e *book.Estimate) string {
	if !known(e.Gross) {
		return "no holding has a price"
	}
	text := money(e.Net) + " net"
	switch {
	case e.Loss < 0:
		text += "; the last tick gained " + money(-e.Loss)
	case e.Loss > 0:
		text += "; the last tick lost " + money(e.Loss)
	}
	return text
}
