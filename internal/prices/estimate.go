package prices

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"cotail/internal/engine/book"
)

// maxRecordBytes keeps a record within the size that a topic takes by default. One
// that a topic refuses would stop its books for good.
const maxRecordBytes = 850 << 10

// otherHoldings is the symbol of the contribution that sums those left out.
const otherHoldings = "(others)"

// encodeEstimate returns a book's message. If that would be over maxBytes, its lists
// are shortened until it is not.
func encodeEstimate(e *book.Estimate, maxBytes int) ([]byte, error) {
	value, err := json.Marshal(e)
	entries := max(len(e.Contributions), len(e.Members), len(e.Unpriced))
	for err == nil && len(value) > maxBytes && entries > 0 {
		entries = int(0.95 * float64(entries) * float64(maxBytes) / float64(len(value)))
		value, err = json.Marshal(truncated(e, entries))
	}
	return value, err
}

// truncated returns a copy of e with the first n entries of each list. Of the
// contributions it has the n largest in size, and one for the sum of the others.
func truncated(e *book.Estimate, n int) *book.Estimate {
	c := *e
	c.Truncated = true
	c.Members, c.Unpriced = first(e.Members, n), first(e.Unpriced, n)
	c.Stale, c.ShortHistory = first(e.Stale, n), first(e.ShortHistory, n)
	if len(e.Contributions) <= n {
		return &c
	}
	bySize := slices.SortedStableFunc(slices.Values(e.Contributions), func(a, b book.Contribution) int {
		return cmp.Compare(math.Abs(float64(b.ES)), math.Abs(float64(a.ES)))
	})
	others := book.Contribution{Symbol: otherHoldings}
	for _, left := range bySize[n:] {
		others.Value += left.Value
		others.ES += left.ES
		others.Loss += left.Loss
	}
	bySize[n] = others
	c.Contributions = bySize[:n+1]
	slices.SortStableFunc(c.Contributions, func(a, b book.Contribution) int { return cmp.Compare(b.ES, a.ES) })
	return &c
}

func first[T any](list []T, n int) []T { return list[:min(n, len(list))] }
