package book

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"cotail/internal/engine"
)

// A snapshot is a version byte and then parts, each after its length as a
// little-endian uint32. The first is the header, as JSON. The others are:
//
//   - the times of the ticks kept, as int64
//   - for X and then each member: its pair's snapshot, its returns as float64, and
//     its values in the detector as int16
//   - with positions: the snapshot of the book's loss, its returns as float64, and
//     the snapshot of its learner
//
// Arrays are little-endian and oldest first. Every later release must open it.
const snapshotVersion = 1

type header struct {
	Book     string        `json:"book"`
	Last     inputMark     `json:"last"`
	Ticks    int64         `json:"ticks"`
	Assets   []storedAsset `json:"assets"` // X first
	Holdings []holding     `json:"holdings"`
	Realised Realised      `json:"realised"`
	Beta     movingBeta    `json:"beta"` // of the book on X
	Rules    []storedRule  `json:"rules"`
}

type storedAsset struct {
	barState
	// Of the detector.
	Scale float64 `json:"scale"`
	Seen  int64   `json:"seen"`
	Still int64   `json:"still"`
}

type storedRule struct {
	Name       string `json:"name"`
	Definition string `json:"definition"`
	progress
}

// A partWriter builds a snapshot, and keeps the first error.
type partWriter struct {
	data []byte
	err  error
}

func (w *partWriter) add(part []byte, err error) {
	if w.err == nil {
		w.err = err
	}
	w.data = binary.LittleEndian.AppendUint32(w.data, uint32(len(part)))
	w.data = append(w.data, part...)
}

func (w *partWriter) addArray(values any) { w.add(binary.Append(nil, binary.LittleEndian, values)) }

// A partReader takes a snapshot apart. After an error it gives empty parts.
type partReader struct {
	data []byte
	err  error
}

var errCutShort = errors.New("the book's snapshot is cut short")

func (r *partReader) next() []byte {
	const lengthBytes = 4
	if len(r.data) < lengthBytes || int64(binary.LittleEndian.Uint32(r.data)) > int64(len(r.data)-lengthBytes) {
		r.data, r.err = nil, errCutShort
		return nil
	}
	end := lengthBytes + int(binary.LittleEndian.Uint32(r.data))
	part := r.data[lengthBytes:end]
	r.data = r.data[end:]
	return part
}

func nextArray[T int16 | int64 | float64](r *partReader) []T {
	part := r.next()
	values := make([]T, len(part)/binary.Size(T(0)))
	if err := binary.Read(bytes.NewReader(part), binary.LittleEndian, values); err != nil {
		r.err = err
	}
	return values
}

// openSnapshot returns a snapshot's header, and a reader of the other parts.
func openSnapshot(data []byte) (*header, *partReader, error) {
	switch {
	case len(data) == 0 || data[0] == 0:
		return nil, nil, errors.New("the book's snapshot has no header")
	case data[0] > snapshotVersion:
		return nil, nil, fmt.Errorf("%w: its format is %d, and this one reads up to %d", engine.ErrNewerFormat, data[0], snapshotVersion)
	}
	parts := &partReader{data: data[1:]}
	head := parts.next()
	if parts.err != nil {
		return nil, nil, parts.err
	}
	h := new(header)
	if err := json.Unmarshal(head, h); err != nil {
		return nil, nil, fmt.Errorf("the header of the book's snapshot: %w", err)
	}
	return h, parts, h.validate()
}

// maxTicks is more than any book has had, and far from an overflow.
const maxTicks = 1 << 50

// validate refuses what no rows can have produced.
func (h *header) validate() error {
	possible := len(h.Assets) > 0 && h.Ticks >= 0 && h.Ticks <= maxTicks
	for i, a := range h.Assets {
		possible = possible && a.Since >= 0 && a.Since <= h.Ticks && a.LastBar < h.Ticks
		possible = possible && (i < 2 || h.Assets[i-1].Symbol < a.Symbol)
	}
	for _, holding := range h.Holdings {
		possible = possible && holding.Validate() == nil
	}
	for _, r := range h.Rules {
		possible = possible && (r.Open != nil || !r.Withheld) && r.Sums.Possible(h.Ticks)
	}
	if !possible {
		return errors.New("the book's snapshot holds an impossible state")
	}
	return nil
}
