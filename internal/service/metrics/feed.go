package metrics

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	dto "github.com/prometheus/client_model/go"

	"cotail/internal/prices/health"
)

// feedFamilies gives the figures of this instance's part of the feed, so that sums
// over instances count nothing twice, and the problems of the whole.
func feedFamilies(own *health.Feed, problems []health.Problem, now time.Time) []*dto.MetricFamily {
	var inputs []health.Input
	for _, source := range own.Sources {
		inputs = append(inputs, source.Inputs...)
	}
	problem := newFamily(dto.MetricType_GAUGE, "feed_problem", "1 for each problem that the feed page and the log describe.")
	for _, p := range problems {
		problem.Metric = append(problem.Metric, gaugeSeries(1, label("kind", p.Kind), label("subject", p.Subject)))
	}
	return slices.Concat(inputFamilies(inputs), symbolFamilies(own.Symbols, now), bookFamilies(own.Books, now), []*dto.MetricFamily{problem})
}

func inputFamilies(inputs []health.Input) []*dto.MetricFamily {
	type row = health.Input
	messages := newFamily(dto.MetricType_COUNTER, "source_messages_total", "Messages read from a partition of prices.")
	unmatched := newFamily(dto.MetricType_COUNTER, "source_unmatched_total", "Messages that no rule of the mapping matches, such as heartbeats.")
	rejected := newFamily(dto.MetricType_COUNTER, "source_rejected_total",
		"Messages that were rejected, whether or not they were copied to the rejected topic.")
	lost := newFamily(dto.MetricType_COUNTER, "source_lost_total", "Records that were deleted before they were read.")
	labelOf := func(in *row) *dto.LabelPair { return label("input", in.Name()) }
	for i := range inputs {
		in, name := &inputs[i], labelOf(&inputs[i])
		messages.Metric = append(messages.Metric, counterSeries(uint64(in.Messages), name))
		unmatched.Metric = append(unmatched.Metric, counterSeries(uint64(in.Unmatched), name))
		lost.Metric = append(lost.Metric, counterSeries(uint64(in.Lost), name))
		addByReason(rejected, in.Rejected, name)
	}
	return append(table(inputs, labelOf, []column[row]{
		{"source_lag_records", "Records not yet read.", func(in *row) float64 { return float64(in.Lag) }},
		{"source_idle", "1 while no interval waits for the partition.", func(in *row) float64 { return oneIf(in.Idle) }},
	}), messages, unmatched, rejected, lost)
}

func addByReason(f *dto.MetricFamily, counts map[string]int64, subject *dto.LabelPair) {
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		f.Metric = append(f.Metric, counterSeries(uint64(counts[reason]), subject, label("reason", reason)))
	}
}

func symbolFamilies(symbols []health.Symbol, now time.Time) []*dto.MetricFamily {
	type row = health.Symbol
	valid := newFamily(dto.MetricType_COUNTER, "symbol_prices_total", "Valid prices, late ones included.")
	late := newFamily(dto.MetricType_COUNTER, "symbol_late_prices_total", "Prices that came after their interval was passed.")
	skipped := newFamily(dto.MetricType_COUNTER, "symbol_skipped_prices_total", "Prices that were not used.")
	updates := newFamily(dto.MetricType_GAUGE, "symbol_updates_per_interval", "Mean prices in an interval of a book, lately.")
	tooFine := newFamily(dto.MetricType_GAUGE, "symbol_interval_too_fine", "1 if a symbol updates too seldom for a book's interval.")
	labelOf := func(s *row) *dto.LabelPair { return label("symbol", s.Name) }
	for i := range symbols {
		s, name := &symbols[i], labelOf(&symbols[i])
		valid.Metric = append(valid.Metric, counterSeries(uint64(s.Prices), name))
		late.Metric = append(late.Metric, counterSeries(uint64(s.Late), name))
		addByReason(skipped, s.Skipped, name)
		for _, book := range slices.Sorted(maps.Keys(s.Books)) {
			updates.Metric = append(updates.Metric, gaugeSeries(s.Books[book].Updates, label("book", book), name))
			tooFine.Metric = append(tooFine.Metric, gaugeSeries(oneIf(s.Books[book].TooFine), label("book", book), name))
		}
	}
	return append(table(symbols, labelOf, []column[row]{
		{"symbol_price", "The latest valid price.", func(s *row) float64 { return cmp.Or(s.Price, math.NaN()) }},
		{"symbol_price_age_seconds", "Time since that price, by its own time.", func(s *row) float64 { return age(s.Time, now) }},
	}), valid, late, skipped, updates, tooFine)
}

func bookFamilies(books []health.Book, now time.Time) []*dto.MetricFamily {
	type row = health.Book
	held := newFamily(dto.MetricType_GAUGE, "book_held_seconds", "How long a partition has held open an interval that is due to close.")
	labelOf := func(b *row) *dto.LabelPair { return label("book", b.Name) }
	for i := range books {
		if hold := books[i].Hold; hold != nil {
			for _, input := range hold.Inputs {
				held.Metric = append(held.Metric, gaugeSeries(age(hold.Since, now), labelOf(&books[i]), label("input", input)))
			}
		}
	}
	return append(table(books, labelOf, []column[row]{
		{"book_var", "The book's value at risk for the next tick, in money.", func(b *row) float64 { return orNaN(b.VaR) }},
		{"book_es", "The book's expected shortfall for the next tick, in money.", func(b *row) float64 { return orNaN(b.ES) }},
		{"book_alerts_firing", "Alerts of the book that are firing.", func(b *row) float64 { return float64(b.Firing) }},
		{"book_members", "Symbols that have had a bar together with X.", func(b *row) float64 { return float64(b.Members) }},
		{"book_unpriced_holdings", "Holdings that the figures leave out, for want of prices.", func(b *row) float64 { return float64(len(b.Unpriced)) }},
		{"book_open_intervals", "Intervals that have bars and are not closed.", func(b *row) float64 { return float64(b.OpenIntervals) }},
		{"book_closed_age_seconds", "Time since the end of the last closed interval.", func(b *row) float64 { return age(b.Closed, now) }},
	}), held)
}

func oneIf(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

func orNaN(v *float64) float64 {
	if v == nil {
		return math.NaN()
	}
	return *v
}
