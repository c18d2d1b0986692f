package backtest

import (
	"encoding/json"
	"time"
)

// MarshalJSON gives the result's line of "monitor backtest --json".
func (r Result) MarshalJSON() ([]byte, error) { return r.marshal("", nil) }

// MarshalJSON gives the line of a pair, with the book's name and its holdings.
func (r BookResult) MarshalJSON() ([]byte, error) { return r.marshal(r.Pair.Name, r.Holdings) }

func (r Result) marshal(book string, holdings []Holding) ([]byte, error) {
	line := struct {
		Book        string     `json:"book,omitempty"`
		Pair        string     `json:"pair"`
		First       *time.Time `json:"first"`
		Last        *time.Time `json:"last"`
		Tail        string     `json:"tail"`
		N           int        `json:"n"`
		K           int        `json:"k"`
		P           float64    `json:"p"`
		Filter      string     `json:"filter"`
		CorrectBias bool       `json:"correct_bias"`
		Score
		Historical Score     `json:"historical"`
		Filtered   *Score    `json:"filtered_historical"`
		Rejected   int       `json:"rejected"`
		Degenerate int       `json:"degenerate"`
		Finding    string    `json:"finding"`
		Holdings   []Holding `json:"contributions,omitzero"`
	}{
		Book: book, Holdings: holdings,
		Pair: r.Pair.Name, Tail: r.Settings.Tails.String(), N: r.Settings.Size, K: r.Settings.K, P: r.Settings.P,
		Filter: string(r.Settings.Filter), CorrectBias: r.Settings.CorrectBias, Score: r.Score, Historical: r.Historical, Filtered: r.Filtered,
		Rejected: r.Rejected, Degenerate: r.Degenerate, Finding: r.Finding(),
	}
	if r.Forecasts > 0 {
		first, last := r.span()
		line.First, line.Last = &first, &last
	}
	return json.Marshal(line)
}

func (r Result) span() (first, last time.Time) {
	return time.Unix(0, r.Path[0].Time).UTC(), time.Unix(0, r.Path[len(r.Path)-1].Time).UTC()
}
