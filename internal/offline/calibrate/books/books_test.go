package books_test

import (
	"strings"
	"testing"

	"cotail/internal/offline/calibrate/books"
)

// Each market has some 160 false alarms, so chance moves a ratio by about 8%.
func TestFalseAlarmsComeAtTheRateAskedFor(t *testing.T) {
	study := books.AlarmStudy{Markets: books.Markets(6), Windows: []int{500}, Settings: []float64{300}, Ticks: 50_000, Seed: 3}
	spacings, err := study.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range spacings {
		if ratio := s.Ratios[0][0]; ratio < 0.7 || ratio > 1.5 {
			t.Errorf("%s: the spacing is %.2f of that asked for", s.Market, ratio)
		}
	}
	if text := study.Markdown(spacings); !strings.Contains(text, "| t 0.5, sectors | 6 | ") {
		t.Error(text)
	}
}

func TestTheDetectorSeesALargeChangeBeforeTheCorrelation(t *testing.T) {
	study := books.DelayStudy{Changes: books.Changes()[1:2], Runs: 15, Ticks: 40_000, Seed: 3}
	delays, err := study.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if m := delays[0].Medians; m[books.Detector] > 12 || m[books.Correlation] < 12 || m[books.Correlation] > 40 {
		t.Error(study.Markdown(delays))
	}
}

func TestTheTableIsGoSourceWithARowForEachWindow(t *testing.T) {
	source, err := books.Table(t.Context(), 10_000)
	if err != nil || strings.Count(string(source), "float64{") != 7 {
		t.Errorf("%s, %v", source, err)
	}
}
