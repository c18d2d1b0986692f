package book

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"cotail/internal/format/nullable"
)

// coVaRLevel makes the what-if's bad case a one-in-ten loss.
const coVaRLevel = 0.9

// whatIf is how the book follows a fall of X.
//
// Far out, the ratio Θ of the book's loss to that of X does not depend on how far
// X falls. So its distribution over X's exceedances, times a chosen fall, is that
// of the book's loss. The gap of the book's moving beta shifts it.
type whatIf struct {
	exceedances
	beta           movingBeta
	ratios         []float64
	mean, quantile float64 // of Θ
}

// followWhatIf takes the newest tick.
func (b *Book) followWhatIf(slot int) {
	p := &b.portfolio
	p.whatIf.follow(b.x.tracker())
	p.whatIf.beta.add(p.returns[slot], b.x.returns[slot], newestFiltered(b.x.tracker()))
}

// restartWhatIf takes a history that has just been priced.
func (b *Book) restartWhatIf() {
	p := &b.portfolio
	p.whatIf.current, p.whatIf.beta = false, movingBeta{}
	for slot, z := range b.filtered(b.x.tracker()) {
		p.whatIf.beta.add(p.returns[slot], b.x.returns[slot], z)
	}
}

// forecastWhatIf sets the estimate's what-if.
func (b *Book) forecastWhatIf() {
	e, p := &b.estimate.WhatIf, &b.portfolio
	w := &p.whatIf
	if b.updateExceedances(&w.exceedances, b.x.tracker()) {
		w.summarize(p.returns, b.x.returns)
	}
	gap := w.beta.gap()
	shift := gap * credibility(gap*gap, w.beta.variance())
	e.Loss = nullable.Float(e.Fall * p.gross * (w.mean + shift))
	e.CoVaR = nullable.Float(e.Fall * p.gross * (w.quantile + shift))
}

func (w *whatIf) summarize(book, x []float64) {
	w.ratios = w.ratios[:0]
	for _, slot := range w.slots {
		w.ratios = append(w.ratios, book[slot]/x[slot])
	}
	if len(w.ratios) == 0 {
		w.mean, w.quantile = math.NaN(), math.NaN()
		return
	}
	slices.Sort(w.ratios)
	w.mean, w.quantile = stat.Mean(w.ratios, nil), stat.Quantile(coVaRLevel, stat.Empirical, w.ratios, nil)
}
