package report_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cotail/internal/marketdata"
	"cotail/internal/offline/report"
	"cotail/internal/web/view"
)

func TestWithData(t *testing.T) {
	plain := report.Report{Sections: []view.Section{{Title: "x/a"}, {Title: "x/b", Warnings: []string{"of the theory"}}}}
	if got := plain.WithData([]marketdata.Pair{{Name: "x/a"}}); len(got.Sections) != 2 || got.Cautions != nil {
		t.Errorf("sound data adds sections: %+v", got.Sections)
	}

	pairs := []marketdata.Pair{
		{Name: "x/a", Warnings: []string{"of <x>"}, Notices: []string{"joined"}},
		{Name: "x/b", Warnings: []string{"of <x>", "of b"}, Notices: []string{"joined"}},
	}
	for i := range 10 {
		pairs = append(pairs, marketdata.Pair{Name: "not drawn", Warnings: []string{fmt.Sprint("of number ", i)}})
	}
	got := plain.WithData(pairs)
	if own := got.Sections[1].Warnings; !slices.Equal(own, []string{"of <x>", "of b", "of the theory"}) {
		t.Errorf("beside its figures, x/b has %q", own)
	}
	var page strings.Builder
	if err := got.Write(&page, ""); err != nil {
		t.Fatal(err)
	}
	for text, times := range map[string]int{"of &lt;x&gt;": 3, "of number 9": 1, "joined": 1} {
		if n := strings.Count(page.String(), text); n != times {
			t.Errorf("%q stands %d times, want %d", text, n, times)
		}
	}
}
