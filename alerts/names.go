package alerts

import (
	"encoding/json"
)

// Names is a list of names that cannot be changed. In JSON it is an array. It
// stands where a slice would, so that an [Alert] can be compared with ==.
type Names struct{ array string } // as JSON; empty for no names

// NewNames returns the list of some names, in their order.
func NewNames(names ...string) Names {
	if len(names) == 0 {
		return Names{}
	}
	array, _ := json.Marshal(names) // strings always encode
	return Names{string(array)}
}

// List returns the names in a new slice.
func (n Names) List() []string {
	var names []string
	_ = json.Unmarshal([]byte(n.array), &names) // it fails only for no names
	return names
}

// Equal reports whether n and other hold the same names in the same order.
// Without it, go-cmp would refuse to compare two Alerts.
func (n Names) Equal(other Names) bool { return n == other }

// MarshalJSON implements [json.Marshaler].
func (n Names) MarshalJSON() ([]byte, error) {
	if n.array == "" {
		return []byte("[]"), nil
	}
	return []byte(n.array), nil
}

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Names) UnmarshalJSON(data []byte) error {
	var names []string
	err := json.Unmarshal(data, &names)
	*n = NewNames(names...)
	return err
}
