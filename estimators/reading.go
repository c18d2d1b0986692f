package estimators

import (
	"encoding/json"
	"math"
	"strconv"
	"time"
	"unicode/utf8"

	"cotail/internal/format/decimal"
)

// A Reading is a pair's [Estimate] at one tick. Its JSON is the estimate
// message, in which NaN is null.
type Reading struct {
	Pair string    `json:"pair"`
	Time time.Time `json:"time"`
	Seq  int64     `json:"seq"`
	Tail string    `json:"tail"` // as in window.Tails
	Estimate
}

// keys is the JSON that comes before each field's value.
var keys = func() (keys [len(fields)]string) {
	for i, f := range &fields {
		keys[i] = `,"` + f.name + `":`
	}
	return keys
}()

// AppendJSON appends the message to b. It is written for every tick, so this
// does without reflection and allocation.
func (r *Reading) AppendJSON(b []byte) []byte {
	b = appendString(append(b, `{"pair":`...), r.Pair)
	b = r.Time.UTC().AppendFormat(append(b, `,"time":"`...), time.RFC3339Nano)
	b = strconv.AppendInt(append(b, `","seq":`...), r.Seq, 10)
	b = appendString(append(b, `,"tail":`...), r.Tail)
	b = strconv.AppendInt(append(b, `,"n":`...), int64(r.N), 10)
	b = strconv.AppendInt(append(b, `,"k":`...), int64(r.K), 10)
	b = appendNumber(append(b, `,"p":`...), r.P)
	for i, key := range &keys {
		b = appendNumber(append(b, key...), fields[i].Of(&r.Estimate))
	}
	return append(r.Flags.appendJSON(append(b, `,"flags":`...)), '}')
}

// MarshalJSON implements [json.Marshaler].
func (r Reading) MarshalJSON() ([]byte, error) { return r.AppendJSON(nil), nil }

// UnmarshalJSON implements [json.Unmarshaler]. A figure that is null or absent
// becomes NaN.
func (r *Reading) UnmarshalJSON(data []byte) error {
	type message Reading // without this method
	*r = Reading{}
	for _, f := range &fields {
		*f.in(&r.Estimate) = math.NaN()
	}
	return json.Unmarshal(data, (*message)(r))
}

func appendNumber(b []byte, v float64) []byte {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return append(b, "null"...)
	}
	return decimal.Append(b, v)
}

func appendString(b []byte, s string) []byte {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c >= utf8.RuneSelf || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			quoted, _ := json.Marshal(s) // cannot fail on a string
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), s...), '"')
}
