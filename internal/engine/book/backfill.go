package book

// priorTicks is how many ticks of a new symbol weigh as much as the guess that it
// moves one for one with X.
const priorTicks = 5

// isShort reports whether an asset joined after the oldest tick kept.
func (b *Book) isShort(a *asset) bool { return a.Since > b.history.oldest }

// backfill gives an asset returns for the ticks before it joined, which would
// otherwise count as riskless. Each is β times X's return, plus one of the asset's
// own residuals in turn.
func (b *Book) backfill(a *asset) {
	if !b.isShort(a) {
		return
	}
	h, x := &b.history, b.x.returns
	var prior, product, squares float64
	for tick := h.oldest; tick < h.ticks; tick++ {
		slot := h.slot(tick)
		prior += priorTicks * x[slot] * x[slot] / float64(h.ticks-h.oldest)
		if tick >= a.Since {
			product += x[slot] * a.returns[slot]
			squares += x[slot] * x[slot]
		}
	}
	beta := 1.0
	if prior > 0 {
		beta = (product + prior) / (squares + prior)
	}
	own := h.ticks - a.Since
	for tick := h.oldest; tick < a.Since; tick++ {
		residual := 0.0
		if own > 0 {
			from := h.slot(a.Since + tick%own)
			residual = a.returns[from] - beta*x[from]
		}
		slot := h.slot(tick)
		a.returns[slot] = beta*x[slot] + residual
	}
}
