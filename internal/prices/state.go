package prices

import (
	"encoding/json"
	"fmt"
)

// stateVersion is the format of the stages' parts of a checkpoint. Every later
// release must open it.
const stateVersion = 1

type versioned[T any] struct {
	Version int `json:"version"`
	State   T   `json:"state"`
}

func encodeState(state any) ([]byte, error) { return json.Marshal(versioned[any]{stateVersion, state}) }

func decodeState(data []byte, state any) error {
	var v versioned[json.RawMessage]
	if err := json.Unmarshal(data, &v); err != nil {
		return err
	}
	if v.Version > stateVersion {
		return fmt.Errorf("it was written by a newer release (format %d; this one reads up to %d); run that release again", v.Version, stateVersion)
	}
	return json.Unmarshal(v.State, state)
}
