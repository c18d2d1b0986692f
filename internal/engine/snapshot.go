package engine

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/window"
)

// A snapshot is a version byte, the length of the header as a little-endian
// uint32, the header as JSON, and then the window's ticks, oldest first, each as
// two little-endian float64. Every later release must open it.
//
// Version 2 is the same with the adaptive filter, which the first release would take
// for damage. Pairs with another filter still write version 1.
const (
	firstVersion    = 1
	snapshotVersion = 2
	prefixBytes     = 5
	pointBytes      = 16
)

// ErrNewerFormat means that a snapshot was written by a later release.
var ErrNewerFormat = errors.New("the snapshot was written by a newer release of cotail")

type header struct {
	Pair   string    `json:"pair"`
	Ticks  int64     `json:"ticks"`
	Time   time.Time `json:"time"`
	Seq    int64     `json:"seq"`
	WarmUp bool      `json:"warm_up,omitempty"`

	Window int           `json:"window"`
	Tails  window.Tails  `json:"tail"`
	Filter window.Filter `json:"filter"`

	ScaleX      float64 `json:"scale_x"`
	ScaleY      float64 `json:"scale_y"`
	SeenX       int     `json:"seen_x"`
	SeenY       int     `json:"seen_y"`
	AnchorAlpha float64 `json:"anchor_alpha"`
	AnchorC     float64 `json:"anchor_c"`

	Adaptive []byte        `json:"adaptive,omitempty"`
	Moments  storedMoments `json:"moments,omitzero"`
	Breaches Breaches      `json:"breaches,omitzero"`

	Alerts json.RawMessage `json:"alerts"`
}

type storedMoments struct {
	Count  int        `json:"count"`
	Recent [3]float64 `json:"recent"`
	Long   [3]float64 `json:"long"`
}

// Snapshot returns all that affects the pair's later output.
func (e *Engine) Snapshot() ([]byte, error) {
	watcher, err := e.watcher.Snapshot()
	if err != nil {
		return nil, err
	}
	s := e.tracker.State()
	head, err := json.Marshal(header{
		Pair: e.reading.Pair, Ticks: e.ticks, Time: e.reading.Time, Seq: e.reading.Seq, WarmUp: e.warmingUp,
		Window: e.settings.Size, Tails: e.settings.Tails, Filter: e.settings.Filter,
		ScaleX: s.ScaleX.Value, SeenX: s.ScaleX.Seen, ScaleY: s.ScaleY.Value, SeenY: s.ScaleY.Seen,
		AnchorAlpha: s.Anchor.Alpha, AnchorC: s.Anchor.C,
		Adaptive: s.Adaptive, Moments: storedMoments(s.Moments), Breaches: e.breaches,
		Alerts: watcher,
	})
	if err != nil {
		return nil, err
	}
	version := byte(firstVersion)
	if s.Adaptive != nil {
		version = snapshotVersion
	}
	b := make([]byte, 0, prefixBytes+len(head)+pointBytes*len(s.Points))
	b = binary.LittleEndian.AppendUint32(append(b, version), uint32(len(head)))
	b = append(b, head...)
	for _, p := range s.Points {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(p.X))
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(p.Y))
	}
	return b, nil
}

func decode(data []byte) (h header, s estimators.State, err error) {
	switch {
	case len(data) < prefixBytes || data[0] == 0:
		return h, s, errors.New("the snapshot has no header")
	case data[0] > snapshotVersion:
		return h, s, fmt.Errorf("%w: its format is %d, and this one reads up to %d", ErrNewerFormat, data[0], snapshotVersion)
	}
	size, body := int64(binary.LittleEndian.Uint32(data[1:])), data[prefixBytes:]
	if rest := int64(len(body)) - size; rest < 0 || rest%pointBytes != 0 {
		return h, s, errors.New("the snapshot is cut short")
	}
	if err := json.Unmarshal(body[:size], &h); err != nil {
		return h, s, fmt.Errorf("the snapshot's header: %w", err)
	}
	if !h.Breaches.valid() || (h.Filter == window.Adaptive) != (len(h.Adaptive) > 0) {
		return h, s, errors.New("the snapshot's header is impossible")
	}
	s.Adaptive, s.Moments = h.Adaptive, estimators.Moments(h.Moments)
	s.ScaleX, s.ScaleY = window.Scale{Value: h.ScaleX, Seen: h.SeenX}, window.Scale{Value: h.ScaleY, Seen: h.SeenY}
	s.Anchor = estimators.Anchor{Alpha: h.AnchorAlpha, C: h.AnchorC}
	body = body[size:]
	s.Points = make([]window.Point, len(body)/pointBytes)
	for i := range s.Points {
		s.Points[i].X = math.Float64frombits(binary.LittleEndian.Uint64(body[i*pointBytes:]))
		s.Points[i].Y = math.Float64frombits(binary.LittleEndian.Uint64(body[i*pointBytes+8:]))
	}
	return h, s, nil
}

// Changes is what new settings did to a restored pair.
type Changes struct {
	Notes  []string       // what was reset, and why
	Alerts []alerts.Alert // alerts that ended with it
}

// Restore returns the Engine that a snapshot was taken of, under settings that
// may have changed since. It keeps whatever history still applies.
func Restore(data []byte, s Settings) (*Engine, Changes, error) {
	h, state, err := decode(data)
	if err != nil {
		return nil, Changes{}, err
	}
	tracker, notes, err := restoreTracker(&h, state, s.Config)
	if err != nil {
		return nil, Changes{}, err
	}
	e, err := assemble(tracker, h.Pair, s)
	if err != nil {
		return nil, Changes{}, err
	}
	e.ticks, e.warmingUp = h.Ticks, h.WarmUp
	if h.carriesOver(s.Config) {
		e.breaches = h.Breaches
	}
	e.reading.Time, e.reading.Seq = h.Time.UTC(), h.Seq
	if estimate := tracker.Estimate(); estimate != nil {
		e.reading.Estimate = *estimate
	}
	ended, ruleNotes, err := e.watcher.Restore(h.Alerts, &e.reading)
	if err != nil {
		return nil, Changes{}, err
	}
	return e, Changes{append(notes, ruleNotes...), ended}, nil
}

// carriesOver reports whether the stored window's ticks mean the same under c.
func (h *header) carriesOver(c estimators.Config) bool {
	return h.Tails == c.Tails && (h.Filter == c.Filter || h.Filter == window.EWMA && c.Filter == window.Adaptive)
}

// restoreTracker keeps what still applies of a stored window, and says what does not.
func restoreTracker(h *header, state estimators.State, c estimators.Config) (*estimators.Tracker, []string, error) {
	if !h.carriesOver(c) {
		tracker, err := estimators.NewTracker(c)
		return tracker, []string{fmt.Sprintf(
			"the window starts empty: it held ticks for tail %s and filter %s, and the settings are now %s and %s",
			h.Tails, h.Filter, c.Tails, c.Filter)}, err
	}
	var notes []string
	if h.Filter != c.Filter {
		notes = append(notes, "the filter was ewma and is now adaptive: the window and the alerts carry on")
	}
	switch held := len(state.Points); {
	case held > c.Size:
		notes = append(notes, fmt.Sprintf(
			"the window shrank from %d to %d ticks: the oldest %d were dropped", h.Window, c.Size, held-c.Size))
	case h.Window < c.Size:
		notes = append(notes, fmt.Sprintf(
			"the window grew from %d to %d ticks: it keeps its %d, and gives estimates after %d more", h.Window, c.Size, held, c.Size-held))
	}
	tracker, err := estimators.RestoreTracker(c, state)
	return tracker, notes, err
}
