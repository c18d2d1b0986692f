package book

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"cotail/internal/format/nullable"
)

// refresh makes the estimate from the book's state, in the memory of the last one.
func (b *Book) refresh() {
	e, s := &b.estimate, &b.settings
	*e = Estimate{
		Book: b.name, Time: b.last.Time, Seq: b.last.Seq, X: s.X, WarmUp: b.last.WarmUp,
		N: s.Size, Filled: b.x.tracker().Window().Len(), P: s.P,
		VaR: null, ES: null, Gross: null, Net: null,
		WhatIf:   WhatIf{Fall: s.WhatIf, Loss: null, CoVaR: null},
		Realised: b.portfolio.realised,

		Contributions: emptied(e.Contributions), Members: emptied(e.Members), Firing: e.Firing,
		Unpriced: emptied(e.Unpriced), Stale: emptied(e.Stale), ShortHistory: emptied(e.ShortHistory),
	}
	b.listMembers()
	b.listHoldings()
	if len(e.Contributions) > 0 && b.ready() {
		b.forecast()
	}
	slices.SortFunc(e.Contributions, largestFirst)
	b.listAlerts()
}

// emptied is never nil, so that a list is always an array in JSON.
func emptied[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list[:0]
}

func largestFirst(a, b Contribution) int {
	if order := cmp.Compare(b.ES, a.ES); order != 0 {
		return order
	}
	return strings.Compare(a.Symbol, b.Symbol)
}

func (b *Book) listMembers() {
	e := &b.estimate
	var sum, count float64
	for _, a := range b.members {
		member := Member{Symbol: a.Symbol, TDC: null}
		if pair := a.tracker().Estimate(); pair != nil && !math.IsNaN(pair.TDC) {
			member.TDC = nullable.Float(pair.TDC)
			sum += pair.TDC
			count++
		}
		e.Members = append(e.Members, member)
	}
	e.TDC = nullable.Float(sum / count)
}

func (b *Book) listHoldings() {
	e, p := &b.estimate, &b.portfolio
	var net, stale float64
	for i := range p.holdings {
		h := &p.holdings[i]
		if !h.listed() {
			e.Unpriced = append(e.Unpriced, h.Symbol)
			continue
		}
		e.Contributions = append(e.Contributions, Contribution{Symbol: h.Symbol, Value: h.value, ES: null, Loss: h.Loss})
		if h.value == 0 {
			continue
		}
		net += h.value
		if h.asset.LastBar < b.history.newest() {
			e.Stale = append(e.Stale, h.Symbol)
			stale += math.Abs(h.value)
		}
		if b.isShort(h.asset) {
			e.ShortHistory = append(e.ShortHistory, h.Symbol)
		}
	}
	if len(e.Contributions) > 0 {
		e.Gross, e.Net, e.StaleShare = nullable.Float(p.gross), nullable.Float(net), p.fraction(stale)
	}
}

// listed reports whether a holding has a contribution. One of nothing needs no price.
func (h *holding) listed() bool { return h.priced || h.Value == 0 && h.Quantity == 0 }

// forecast sets the figures in money.
func (b *Book) forecast() {
	e, p := &b.estimate, &b.portfolio
	if p.gross == 0 {
		if len(e.Unpriced) == 0 {
			e.forecastNoRisk()
		}
		return
	}
	b.forecastWhatIf()
	if loss := p.tracker().Estimate(); loss != nil {
		e.VaR, e.ES = nullable.Float(p.gross*loss.VaRX), nullable.Float(p.gross*loss.ESX)
		b.divideShortfall()
	}
}

func (e *Estimate) forecastNoRisk() {
	e.VaR, e.ES, e.WhatIf.Loss, e.WhatIf.CoVaR = 0, 0, 0, 0
	for i := range e.Contributions {
		e.Contributions[i].ES = 0
	}
}

func (b *Book) listAlerts() {
	e := &b.estimate
	e.Detector, e.Firing = 0, emptied(e.Firing)
	for i := range b.rules {
		r := &b.rules[i]
		e.Detector = max(e.Detector, r.Sums.Leading().Value)
		if a := r.Open; a != nil {
			e.Firing = append(e.Firing, OpenAlert{
				ID: a.ID, Rule: a.Rule, When: a.When, Severity: a.Severity, Time: a.Time, Since: a.Since,
				Headline: a.Headline, Members: a.Members, Withheld: r.Withheld,
			})
		}
	}
}
