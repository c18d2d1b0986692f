// Package nullable lets a figure that could not be computed pass through
// encoding/json, which refuses NaN.
package nullable

import (
	"encoding/json"
	"math"
	"strconv"
)

// A Float is null in JSON unless it is finite.
type Float float64

// MarshalJSON implements [json.Marshaler].
func (f Float) MarshalJSON() ([]byte, error) {
	v := float64(f)
	switch size := math.Abs(v); {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return []byte("null"), nil
	case size >= 1e-6 && size < 1e21: // what package json would write, at half the cost
		return strconv.AppendFloat(make([]byte, 0, 24), v, 'f', -1, 64), nil
	}
	return json.Marshal(v)
}

// UnmarshalJSON implements [json.Unmarshaler]. Null becomes NaN.
func (f *Float) UnmarshalJSON(data []byte) error {
	*f = Float(math.NaN())
	return json.Unmarshal(data, (*float64)(f))
}
