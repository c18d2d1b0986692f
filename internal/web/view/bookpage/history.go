package bookpage

import (
	"maps"
	"math"
	"slices"
	"time"

	"cotail/internal/engine/book"
	"cotail/internal/web/chart"
)

const (
	risksPerLevel   = 512
	columnsPerLevel = 96

	// maxMembers bounds the memory of a book whose members keep changing.
	maxMembers = 20_000
)

// A History is what the charts need of a book's estimates. The zero value is ready to use.
type History struct {
	risks   series[risk]
	columns series[column]
	rows    map[string]int // each member's place in a column
}

// A risk is the highest of each figure over a stretch of ticks. The forecasts are
// those that were made for these ticks, and not on them.
type risk struct {
	time                  float64
	es, valueAtRisk, loss float64
	breach                float64 // a loss beyond its own value at risk, or NaN
	tdc                   float64 // of the last tick
}

func (r risk) end() float64 { return r.time }

func (r risk) then(next risk) risk {
	next.es = higher(r.es, next.es)
	next.valueAtRisk = higher(r.valueAtRisk, next.valueAtRisk)
	next.loss = higher(r.loss, next.loss)
	next.breach = higher(r.breach, next.breach)
	return next
}

// higher prefers any number to NaN.
func higher(a, b float64) float64 {
	if a > b || math.IsNaN(b) {
		return a
	}
	return b
}

// A column is the tail dependence of each member at the end of a stretch.
type column struct {
	time float64
	mean float64
	tdc  []uint8 // 1 more than the hundredths, so that 0 is unknown
}

func (c column) end() float64          { return c.time }
func (column) then(next column) column { return next }

func (c column) of(row int) float64 {
	if row >= len(c.tdc) || c.tdc[row] == 0 {
		return math.NaN()
	}
	return float64(c.tdc[row]-1) / 100
}

// Add takes the book's next estimate, and keeps no reference to it.
func (h *History) Add(e *book.Estimate) {
	if e.Seq > 0 { // a change of positions repeats its tick's loss
		return
	}
	r := risk{
		time: chart.Seconds(e.Time), es: float64(e.ESBefore), valueAtRisk: float64(e.VaRBefore),
		loss: float64(e.Loss), breach: math.NaN(), tdc: float64(e.TDC),
	}
	if e.Breach() {
		r.breach = r.loss
	}
	h.risks.add(r, risksPerLevel)

	h.addRows(e.Members)
	c := column{time: r.time, mean: r.tdc, tdc: make([]uint8, len(h.rows))}
	for _, m := range e.Members {
		if row, ok := h.rows[m.Symbol]; ok && m.TDC >= 0 {
			c.tdc[row] = 1 + uint8(math.Round(100*min(float64(m.TDC), 1)))
		}
	}
	h.columns.add(c, columnsPerLevel)
}

func (h *History) addRows(members []book.Member) {
	if h.rows == nil {
		h.rows = map[string]int{}
	}
	for _, m := range members {
		if _, known := h.rows[m.Symbol]; !known && len(h.rows) < maxMembers {
			h.rows[m.Symbol] = len(h.rows)
		}
	}
}

// Clone returns a copy that later estimates do not change.
func (h *History) Clone() *History {
	return &History{risks: h.risks.clone(), columns: h.columns.clone(), rows: maps.Clone(h.rows)}
}

// Times returns the time of every point kept, in order, as from [chart.Seconds].
func (h *History) Times() []float64 {
	var times []float64
	for _, level := range slices.Backward(h.risks.levels) {
		for _, r := range level {
			times = append(times, r.time)
		}
	}
	return times
}

// shortfallFor returns the shortfall that was forecast for a tick, or NaN if
// that tick is no longer kept on its own.
func (h *History) shortfallFor(tick time.Time) float64 {
	if len(h.risks.levels) == 0 {
		return math.NaN()
	}
	at, recent := chart.Seconds(tick), h.risks.levels[0]
	if i := firstFrom(recent, at); i < len(recent) && recent[i].time == at {
		return recent[i].es
	}
	return math.NaN()
}
