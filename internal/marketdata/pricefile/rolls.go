package pricefile

import (
	"cmp"
	"math"
	"regexp"
	"slices"

	"cotail/internal/marketdata/label"
)

// A Roll is a change from one futures contract to the next.
type Roll struct {
	Time int64 // of the first row of the new contract
	// Before is the new contract's price at the time of the row before, or 0 if the file lacks it.
	Before float64
}

// Contracts tells the first and last contracts of a series from others. Both are 0 if it names none.
type Contracts struct{ First, Last float64 }

// future is the prices of one contract at a time.
type future struct {
	prices    []float64 // NaN in the rows of other contracts
	leftOut   int       // such rows
	rolls     []Roll
	contracts Contracts
}

// futuresCode is a root, a month's letter and a year, as in ESH4 or CLZ23.NYM.
var futuresCode = regexp.MustCompile(`^(/?[A-Z0-9]{1,4}?)[FGHJKMNQUVXZ](?:\d\d?|20\d\d)(?:[. ].*)?$`)

// rootOf returns the future that a contract's code is of, or "" if it is no such code.
func rootOf(code string) string {
	match := futuresCode.FindStringSubmatch(code)
	if match == nil {
		return ""
	}
	return match[1]
}

// joinContracts handles a table whose symbols are contracts that follow one
// another. It reads the table again with a series for each future.
func (r *reader) joinContracts(found *scanner) (*scanner, error) {
	if r.symbol == none || r.format.symbolColumn != "" || len(r.blocks) > 1 || r.format.Adjust == No {
		return found, nil
	}
	event, _ := label.EventOf(r.title(r.symbol))
	futures := map[string][]*frame{}
	for _, f := range found.frames {
		root := rootOf(f.symbol)
		if root == "" && event != label.Contract {
			return found, nil
		}
		futures[root] = append(futures[root], f)
	}
	if len(futures) == len(found.frames) {
		return found, nil
	}
	for _, contracts := range futures {
		if !followOneAnother(contracts) {
			return found, nil
		}
	}
	r.byRoot = true
	r.blocks[0].events = slices.Insert(r.blocks[0].events, 0, eventColumn{index: r.symbol, event: label.Contract})
	return r.scan(r.symbol)
}

// followOneAnother reports whether each frame outlasts the one before, and they overlap little.
func followOneAnother(frames []*frame) bool {
	last := func(f *frame) int64 { return f.times[len(f.times)-1] }
	slices.SortFunc(frames, func(a, b *frame) int { return cmp.Compare(a.times[0], b.times[0]) })
	var spans float64
	for i, f := range frames {
		if i > 0 && last(f) <= last(frames[i-1]) {
			return false
		}
		spans += float64(last(f)) - float64(f.times[0])
	}
	return spans <= 1.3*(float64(last(frames[len(frames)-1]))-float64(frames[0].times[0]))
}

// followContracts stays with a contract while that has a price, and then rolls to the first listed.
func followContracts(times []int64, prices, contracts []float64) future {
	f := future{prices: slices.Clone(prices)}
	held := math.NaN()
	before, beforeEnd := 0, 0 // the rows of the last time that had a price
	for start, end := 0, 0; start < len(times); start = end {
		for end < len(times) && times[end] == times[start] {
			end++
		}
		row := priceOf(held, prices[start:end], contracts[start:end])
		if row < 0 {
			row = slices.IndexFunc(prices[start:end], func(v float64) bool { return !math.IsNaN(v) })
		}
		if row < 0 {
			continue
		}
		next := contracts[start+row]
		if next != held && !math.IsNaN(next) {
			roll := Roll{Time: times[start]}
			if i := priceOf(next, prices[before:beforeEnd], contracts[before:beforeEnd]); i >= 0 {
				roll.Before = max(0, prices[before+i])
			}
			if math.IsNaN(held) {
				f.contracts.First = next
			} else {
				f.rolls = append(f.rolls, roll)
			}
			held, f.contracts.Last = next, next
		}
		for i := start; i < end; i++ {
			if contracts[i] != held && !math.IsNaN(contracts[i]+prices[i]) {
				f.prices[i] = math.NaN()
				f.leftOut++
			}
		}
		before, beforeEnd = start, end
	}
	return f
}

// priceOf returns the last row with a price of a contract, or -1.
func priceOf(contract float64, prices, contracts []float64) int {
	for i, c := range slices.Backward(contracts) {
		if c == contract && !math.IsNaN(prices[i]) {
			return i
		}
	}
	return -1
}

// mixesContracts reports whether a column of contracts changes too often for
// rolls, as it does among the trades of several instruments.
func (s *scanner) mixesContracts() bool {
	b := s.blocks[0]
	column := slices.IndexFunc(b.events, func(e eventColumn) bool { return e.event == label.Contract })
	if column < 0 || len(s.frames) != 1 {
		return false
	}
	contracts, changes := s.frames[0].columns[len(b.values)+column].values, 0
	for i := 1; i < len(contracts); i++ {
		changes += count(math.Abs(contracts[i]-contracts[i-1]) > 0)
	}
	return changes > 5 && 4*changes > len(contracts)
}
