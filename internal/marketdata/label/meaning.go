package label

import (
	"regexp"
	"slices"
	"strings"
)

// An Event is something that moves a price without any gain or loss, and that a
// file may list in a column of its own.
type Event uint8

// The events.
const (
	NoEvent     Event = iota
	Dividend          // money paid on each share
	CapitalGain       // the same, out of a fund's realised gains
	Split             // new shares for one old
	Contract          // which future the row's price is of
)

var (
	eventWords = map[Event]string{
		Dividend:    "dividend dividends div divs divamt divcash distribution distributions payout dividende dividenden dividendo 分红 配当",
		CapitalGain: "gain gains capgain capgains capitalgain capitalgains",
		Split:       "split splits splitfactor splitratio aktiensplit",
		Contract:    "contract expiry expiration expire expires maturity delivery kontrakt contrat contrato 合约 限月",
	}
	// eventFillers may stand beside those words and say nothing more.
	eventFillers = strings.Fields("ex cash amount amt per share capital cap stock ratio factor coefficient " +
		"month code name id symbol front active current lead")
	// notEvents make a statistic of an event: a dividend yield, days to expiry, a price adjusted for splits.
	notEvents = strings.Fields("yield rate days size value volume price close adj adjusted cum cumulative growth index return")
)

// EventOf returns the event that a column lists, and the instrument that its label names, if any.
func EventOf(text string) (event Event, instrument string) {
	text = annotations.ReplaceAllString(text, "")
	var rest []string
	dated := false
	for _, w := range words(text) {
		word := fold(text[w.from:w.to])
		own := eventOfWord(word)
		switch {
		case slices.Contains(notEvents, word):
			return NoEvent, ""
		case own != NoEvent:
			event = max(event, own)
		case word == "date":
			dated = true
		case !slices.Contains(eventFillers, word):
			rest = append(rest, text[w.from:w.to])
		}
	}
	if dated && event != Contract {
		return NoEvent, ""
	}
	return event, strings.Join(rest, " ")
}

func eventOfWord(word string) Event {
	for event, list := range eventWords {
		if slices.Contains(strings.Fields(list), word) {
			return event
		}
	}
	return NoEvent
}

// hasWord reports whether a text has any of the words, which are parted by blanks.
func hasWord(text, list string) bool {
	known := strings.Fields(list)
	return slices.ContainsFunc(words(text), func(w span) bool { return slices.Contains(known, fold(text[w.from:w.to])) })
}

// SaysStart reports whether a column of times is that of its bars' starts.
func SaysStart(text string) bool {
	return hasWord(text, "open opening opentime timeopen start starttime begin beginning from") && !SaysEnd(text)
}

// SaysEnd reports whether a column of times is that of its bars' ends.
func SaysEnd(text string) bool {
	return hasWord(text, "close closing closetime timeclose end endtime ending stop")
}

var (
	metricWords = strings.Fields("cnt count adr addr address addresses blk blocks tx txs txn tfr transaction transactions " +
		"hash hashrate difficulty fee fees sply supply iss issuance flow rev revenue mvrv nvt roi " +
		"mrkt mcap marketcap users holders wallets tvl dominance sentiment earnings eps")
	// runTogetherMetric finds those of Coin Metrics once their capitals are lost.
	runTogetherMetric = regexp.MustCompile(`^(?:blk|adr|sply|hash|fee|flow|tx|cap(?:mrkt|real|mvrv)|nvt)\w{3,}$|^\w{2,}(?:cnt|count)$`)
)

// SaysMetric reports whether a column seems to measure a network or a company.
// Words in the shape of a ticker do not count: BLK is a stock.
func SaysMetric(text string) bool {
	return slices.ContainsFunc(words(text), func(w span) bool {
		word := text[w.from:w.to]
		return !IsTickerShaped(word) && (slices.Contains(metricWords, fold(word)) || runTogetherMetric.MatchString(fold(word)))
	})
}

// SaysLevel reports whether a column holds a spread or a yield.
func SaysLevel(text string) bool { return hasWord(text, "spread spreads yield yields basis") }
