// Package nullable lets a figure that could not be computed pass through
// encoding/json, which refuses NaN.
package nullable

import (
	"encoding/json"
	"math"
)

// A Float is null in JSON unless it is finite.
type Float float64

// MarshalJSON implements [json.Marshaler].
func (f Float) MarshalJSON() ([]byte, error) {
	if v := float64(f); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return json.Marshal(v)
	}
	return []byte("null"), nil
}

// UnmarshalJSON implements [json.Unmarshaler]. Null becomes NaN.
func (f *Float) UnmarshalJSON(data []byte) error {
	*f = Float(math.NaN())
	return json.Unmarshal(data, (*float64)(f))
}
