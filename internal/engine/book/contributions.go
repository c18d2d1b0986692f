package book

import "cotail/internal/format/nullable"

// shares divides the shortfall among the holdings.
//
// With the book's loss as X and a holding's as Y, the ratios Θ = Y/X of a tick add
// up to 1 over the holdings. So do their means over the book's exceedances, and the
// gaps of their moving betas add up to 0.
type shares struct {
	exceedances
	inverses []float64 // of the book's return on each exceedance
}

// followShares takes the newest tick, which the book's tracker has had.
func (b *Book) followShares(slot int) {
	p := &b.portfolio
	p.shares.follow(p.tracker())
	z := newestFiltered(p.tracker())
	for i := range p.holdings {
		if h := &p.holdings[i]; h.priced {
			h.Beta.add(h.asset.returns[slot], p.returns[slot], z)
		}
	}
}

// restartShares takes a history that has just been priced.
func (b *Book) restartShares() {
	p := &b.portfolio
	p.shares.current = false
	var slots []int
	var sizes []float64
	for slot, z := range b.filtered(p.tracker()) {
		slots, sizes = append(slots, slot), append(sizes, z)
	}
	for i := range p.holdings {
		h := &p.holdings[i]
		h.Beta = movingBeta{}
		if !h.priced {
			continue
		}
		for j, slot := range slots {
			h.Beta.add(h.asset.returns[slot], p.returns[slot], sizes[j])
		}
	}
}

// updateRatios sets each holding's mean Θ.
func (b *Book) updateRatios() {
	p := &b.portfolio
	s := &p.shares
	if !b.updateExceedances(&s.exceedances, p.tracker()) {
		return
	}
	s.inverses = s.inverses[:0]
	for _, slot := range s.slots {
		s.inverses = append(s.inverses, 1/p.returns[slot])
	}
	for i := range p.holdings {
		h, sum := &p.holdings[i], 0.0
		if h.priced {
			for j, slot := range s.slots {
				sum += h.asset.returns[slot] * s.inverses[j]
			}
		}
		h.ratio = sum / float64(len(s.slots))
	}
}

// divideShortfall sets the estimate's contributions, which must still be by symbol.
func (b *Book) divideShortfall() {
	b.updateRatios()
	e, p := &b.estimate, &b.portfolio
	var squares, variances float64
	for i := range p.holdings {
		if h := &p.holdings[i]; h.value != 0 {
			gap := h.value * h.Beta.gap()
			squares += gap * gap
			variances += h.value * h.value * h.Beta.variance()
		}
	}
	believed := credibility(squares, variances)
	share := func(h *holding) float64 { return h.value * (h.ratio + believed*h.Beta.gap()) }

	// The shares make up the whole at the weights of the history, and nearly so at today's.
	total := 0.0
	for i := range p.holdings {
		total += share(&p.holdings[i])
	}
	next := 0
	for i := range p.holdings {
		if h := &p.holdings[i]; h.listed() {
			e.Contributions[next].ES = e.ES*nullable.Float(share(h)/total) + 0 // adding zero turns −0 into 0
			next++
		}
	}
}
