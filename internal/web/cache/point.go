package cache

import (
	"bytes"
	"math"
	"strconv"
	"time"

	"cotail/estimators"
)

// A Point is what charts need of an estimate. Millions are kept, hence float32.
type Point struct {
	Time  float64 // Unix seconds
	Index uint32  // counts the pair's estimates, and may wrap around

	TDC, TDCLo, TDCHi, TDCEmpirical float32
	Alpha, VaRX, ESX, MES           float32
}

func seconds(t time.Time) float64 { return float64(t.Unix()) + float64(t.Nanosecond())/1e9 }

func pointOf(r *estimators.Reading) Point {
	return Point{
		Time: seconds(r.Time),
		TDC:  float32(r.TDC), TDCLo: float32(r.TDCLo), TDCHi: float32(r.TDCHi), TDCEmpirical: float32(r.TDCEmpirical),
		Alpha: float32(r.Alpha), VaRX: float32(r.VaRX), ESX: float32(r.ESX), MES: float32(r.MES),
	}
}

// scanPoint picks a Point out of an estimate message, many times faster
// than decoding it. It relies on the order and spacing of Reading.AppendJSON.
func scanPoint(message []byte, index uint32) (Point, bool) {
	s := scanner{message}
	var at time.Time
	if at.UnmarshalJSON(s.value(`"time":`)) != nil {
		return Point{}, false
	}
	p := Point{Time: seconds(at), Index: index}
	p.Alpha = s.number(`"alpha":`)
	p.TDC, p.TDCLo, p.TDCHi = s.number(`"tdc":`), s.number(`"tdc_lo":`), s.number(`"tdc_hi":`)
	p.TDCEmpirical = s.number(`"tdc_empirical":`)
	p.VaRX, p.ESX, p.MES = s.number(`"var_x":`), s.number(`"es_x":`), s.number(`"mes":`)
	return p, s.rest != nil
}

// scanVaR is run on every estimate, so it looks for a first letter that is rare.
func scanVaR(message []byte) (v float32, ok bool) {
	s := scanner{message}
	v = s.number(`var_x":`)
	return v, s.rest != nil
}

func scanSeq(message []byte) int64 {
	seq, _ := strconv.ParseInt(string((&scanner{message}).value(`"seq":`)), 10, 64) // absent is 0
	return seq
}

// A scanner moves through a message. Its rest is nil once a key was not found. A
// pair's name cannot pass for a key, since its quotes are escaped.
type scanner struct{ rest []byte }

func (s *scanner) value(key string) (text []byte) {
	_, after, _ := bytes.Cut(s.rest, []byte(key))
	text, s.rest, _ = bytes.Cut(after, []byte{','})
	return text
}

func (s *scanner) number(key string) float32 {
	text := s.value(key)
	// Parsing all 17 digits would take most of the time. With no exponent, a number
	// has at most five zeros after its point, so this leaves six digits or more.
	const enough = len("-0.00000123456")
	if len(text) > enough && (text[1] == '.' || text[2] == '.') && bytes.IndexByte(text, 'e') < 0 {
		text = text[:enough]
	}
	if string(text) != "null" {
		if v, err := strconv.ParseFloat(string(text), 64); err == nil {
			return float32(v)
		}
	}
	return float32(math.NaN())
}
