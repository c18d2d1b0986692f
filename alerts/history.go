package alerts

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/influxdata/tdigest"

	"cotail/estimators"
)

const (
	compression = 100 // about 17 KB a digest
	mergeEvery  = 125 // values; reading a digest costs as much as some fifty ticks
	minHistory  = 250
)

// A history is all the values that a figure has had, as a t-digest.
//
// Reading a digest merges what was added to it, which changes later answers. So
// values wait outside it, and go in together at points that depend only on their
// count. Between those the digest can be read and saved without effect.
type history struct {
	basis   string
	digest  *tdigest.TDigest
	merged  float64 // how many values are in the digest, or in restored
	pending []float64

	// A digest merges its new values and then its centroids in one sort, which is
	// not stable. Restored centroids go in at the next merge, after the new values,
	// so that the sort sees what it would have seen in an unbroken run.
	restored tdigest.CentroidList
}

func newHistory(basis string) *history {
	return &history{basis: basis, digest: tdigest.NewWithCompression(compression), pending: make([]float64, 0, mergeEvery)}
}

// basis names a figure and the settings that change its meaning. Settings that
// change only its precision are left out. It is stored, so its wording must stay.
func basis(f estimators.Field, c estimators.Config) string {
	name, _, _ := strings.Cut(f.Name(), "_")
	text := fmt.Sprintf("%s with tail %s, filter %s", f.Name(), c.Tails, c.Filter)
	switch name {
	case "u":
		return fmt.Sprintf("%s, k/n %g", text, float64(c.K)/float64(c.Size))
	case "tdc":
		text += fmt.Sprintf(", margins %s", c.Margins)
	case "var", "es", "mes":
		text += fmt.Sprintf(", p %g", c.P)
	}
	// The meaning of a standard error or an interval does depend on k.
	if slices.Contains([]string{"_se", "_lo", "_hi"}, strings.TrimPrefix(f.Name(), name)) {
		text += fmt.Sprintf(", k %d, k_alpha %d", c.K, c.KAlpha)
	}
	if c.Alpha > 0 {
		text += fmt.Sprintf(", alpha %g", c.Alpha)
	}
	if c.CorrectBias {
		text += ", bias corrected"
	}
	return text
}

// add takes a finite value, and reports whether the percentiles have moved.
func (h *history) add(value float64) bool {
	h.pending = append(h.pending, value)
	if len(h.pending) < mergeEvery {
		return false
	}
	h.merge()
	return true
}

func (h *history) merge() {
	for _, value := range h.pending {
		h.digest.Add(value, 1)
	}
	for _, centroid := range h.restored { // AddCentroidList can drop some
		h.digest.AddCentroid(centroid)
	}
	h.digest.Count() // merges now, not whenever the digest is next read
	h.merged += float64(len(h.pending))
	h.pending, h.restored = h.pending[:0], nil
}

// enoughFor reports whether there is a value on each side of a percentile. It
// also keeps reads off the digest's minimum and maximum, which cannot be restored.
func (h *history) enoughFor(percentile float64) bool {
	return h.merged >= minHistory && h.merged*min(percentile, 100-percentile) > 99.99
}

// percentile must follow a merge.
func (h *history) percentile(percentile float64) float64 { return h.digest.Quantile(percentile / 100) }

type storedHistory struct {
	Basis     string       `json:"basis"`
	Centroids [][2]float64 `json:"centroids"` // mean and weight
	Waiting   []float64    `json:"waiting"`
}

func (h *history) save() *storedHistory {
	s := &storedHistory{Basis: h.basis, Waiting: h.pending}
	for _, c := range slices.Concat(h.restored, h.digest.Centroids()) {
		s.Centroids = append(s.Centroids, [2]float64{c.Mean, c.Weight})
	}
	return s
}

// resume loads a stored history if both exist and are of the same thing. The note
// says why one was dropped.
func (h *history) resume(s *storedHistory) (loaded bool, note string, err error) {
	switch {
	case h == nil || s == nil:
		return false, "", nil
	case s.Basis != h.basis:
		return false, fmt.Sprintf("its history starts again: it was of %s, and is now of %s", s.Basis, h.basis), nil
	}
	err = h.load(s)
	return err == nil, "", err
}

func (h *history) load(s *storedHistory) error {
	impossible := errors.New("the history's state is impossible")
	huge := func(v float64) bool { return math.Abs(v) > 1e290 }
	if len(s.Waiting) >= mergeEvery || len(s.Centroids) > 2*compression+1 || slices.ContainsFunc(s.Waiting, huge) {
		return impossible
	}
	for _, c := range s.Centroids {
		mean, weight := c[0], c[1]
		h.merged += weight
		if huge(mean) || weight < 1 || weight != math.Trunc(weight) || h.merged > maxCount {
			return impossible
		}
		h.restored = append(h.restored, tdigest.Centroid{Mean: mean, Weight: weight})
	}
	h.pending = append(h.pending, s.Waiting...)
	return nil
}
