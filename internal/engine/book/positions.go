package book

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Position is what a book holds of one symbol. A short is negative. If both
// amounts are given, they add up.
type Position struct {
	Symbol   string  `json:"symbol"`
	Value    float64 `json:"value,omitempty"`    // money, the same at every tick
	Quantity float64 `json:"quantity,omitempty"` // units, valued at the latest price
}

// largestAmount is beyond any real position, and keeps every sum of money finite.
const largestAmount = 1e24

// Validate returns an error if no book can hold p.
func (p Position) Validate() error {
	if p.Symbol == "" {
		return errors.New("a position has no symbol")
	}
	for _, amount := range []float64{p.Value, p.Quantity} {
		if math.IsNaN(amount) || math.Abs(amount) > largestAmount {
			return fmt.Errorf("the position in %q is %g: it must be a number, at most %g in size", p.Symbol, amount, largestAmount)
		}
	}
	return nil
}

// SetPositions replaces the book's positions, and prices them on the window's
// history at once. Several in one symbol add up; none leaves the book without
// figures in money. After an error nothing has changed.
//
// The estimate has the last row's time and the next Seq. The output is empty if
// the positions are those that the book already has.
func (b *Book) SetPositions(positions []Position) (Output, error) {
	positions, err := netted(positions)
	if err != nil || slices.Equal(positions, b.Positions()) {
		return Output{}, err
	}
	p := &b.portfolio
	losses := make(map[string]float64, len(p.holdings))
	for _, h := range p.holdings {
		losses[h.Symbol] = h.Loss
	}
	p.holdings = make([]holding, len(positions))
	for i, position := range positions {
		p.holdings[i] = holding{Position: position, Loss: losses[position.Symbol]}
	}
	b.last.Seq++
	b.matchHoldings()
	b.valueHoldings()
	b.reprice()
	b.refresh()
	if !b.ready() {
		return Output{}, nil
	}
	return Output{&b.estimate, b.evaluateRules(nil)}, nil
}

// Positions returns a copy of the book's positions, by symbol.
func (b *Book) Positions() []Position {
	var positions []Position
	for _, h := range b.portfolio.holdings {
		positions = append(positions, h.Position)
	}
	return positions
}

// netted returns one position for each symbol, in the order of the symbols.
func netted(positions []Position) ([]Position, error) {
	bySymbol := func(a, b Position) int { return strings.Compare(a.Symbol, b.Symbol) }
	var net []Position
	for _, p := range slices.SortedStableFunc(slices.Values(positions), bySymbol) {
		if len(net) == 0 || net[len(net)-1].Symbol != p.Symbol {
			net = append(net, Position{Symbol: p.Symbol})
		}
		sum := &net[len(net)-1]
		sum.Value += p.Value
		sum.Quantity += p.Quantity
		if err := sum.Validate(); err != nil {
			return nil, err
		}
	}
	return net, nil
}
