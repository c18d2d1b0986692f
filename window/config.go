package window

import (
	"fmt"
	"math"
	"strings"

	"cotail/window/internal/filter"
)

// A Tail is the side of a series that counts as extreme.
type Tail string

// The tails.
const (
	Lower Tail = "lower" // losses: X = −x
	Upper Tail = "upper" // gains: X = x
	Abs   Tail = "abs"   // either: X = |x|
)

// Orient turns a return so that the tail is its large positive values.
func (t Tail) Orient(r float64) float64 { return t.orientation().apply(r) }

// An orientation is a Tail as what it does to a sign bit.
type orientation struct{ clear, flip uint64 }

func (t Tail) orientation() orientation {
	const sign = 1 << 63
	switch t {
	case Lower:
		return orientation{flip: sign}
	case Abs:
		return orientation{clear: sign}
	default:
		return orientation{}
	}
}

func (o orientation) apply(r float64) float64 {
	return math.Float64frombits(math.Float64bits(r)&^o.clear^o.flip) + 0 // adding zero turns −0 into 0
}

func (t Tail) valid() bool { return t == Lower || t == Upper || t == Abs }

// Tails gives each series of a pair its tail. As text it is "lower" when both
// agree, and otherwise "lower:upper".
type Tails struct{ X, Y Tail }

func (t Tails) String() string {
	if t.X == t.Y {
		return string(t.X)
	}
	return string(t.X + ":" + t.Y)
}

// MarshalText implements [encoding.TextMarshaler].
func (t Tails) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *Tails) UnmarshalText(text []byte) error {
	x, y, two := strings.Cut(string(text), ":")
	if !two {
		y = x
	}
	parsed := Tails{Tail(x), Tail(y)}
	if !parsed.X.valid() || !parsed.Y.valid() {
		return fmt.Errorf("%q is not a tail: use lower, upper or abs, or one for each series as in lower:upper", text)
	}
	*t = parsed
	return nil
}

// A Filter says how returns are freed of changing volatility.
type Filter string

// The filters.
const (
	Adaptive Filter = "adaptive" // divide by a forecast that learns each series' dynamics and time of day
	EWMA     Filter = "ewma"     // divide by a moving average of absolute returns
	NoFilter Filter = "none"     // take returns as they are
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (f *Filter) UnmarshalText(text []byte) error {
	if parsed := Filter(text); parsed == Adaptive || parsed == EWMA || parsed == NoFilter {
		*f = parsed
		return nil
	}
	return fmt.Errorf("%q is not a filter: use adaptive, ewma or none", text)
}

// Config shapes a [Window]. Every field must be set.
type Config struct {
	Size   int // n, the ticks held
	K      int // how many of the largest are exceedances
	KAlpha int // how many of the largest estimate the tail index
	Tails  Tails
	Filter Filter
}

const maxSize = 1 << 30

// Validate returns an error if a Window cannot be made from c.
func (c Config) Validate() error {
	switch {
	case c.Size < 2 || c.Size > maxSize:
		return fmt.Errorf("the window size is %d: it must be from 2 to %d", c.Size, maxSize)
	case c.K < 1 || c.K >= c.Size:
		return fmt.Errorf("k is %d: it must be from 1 to %d, one less than the window", c.K, c.Size-1)
	case c.KAlpha < 1 || c.KAlpha >= c.Size:
		return fmt.Errorf("k-alpha is %d: it must be from 1 to %d, one less than the window", c.KAlpha, c.Size-1)
	}
	if err := new(Tails).UnmarshalText([]byte(c.Tails.String())); err != nil {
		return err
	}
	return new(Filter).UnmarshalText([]byte(c.Filter))
}

// TicksToFill returns the number of ticks after which a new Window is full, if
// none of the first returns is zero.
func (c Config) TicksToFill() int {
	if c.Filter != NoFilter {
		return c.Size + filter.SeedReturns
	}
	return c.Size
}
