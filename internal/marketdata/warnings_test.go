package marketdata_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cotail/internal/marketdata"
)

func TestWarnings(t *testing.T) {
	const unitError = "a: a price is far from its neighbours, as after a slip of the unit or decimal mark: "
	for prices, want := range map[string][]string{
		"50 51 49 50 52":        nil,
		"50 51 0 -3 52":         {"a: a zero or negative price is skipped, as it has no log return: 0 on 2024-03-03, -3 on 2024-03-04"},
		"50 51 4900 50 52":      {"a: a price is far from its neighbours, and the next takes it back: 4900 between 51 and 50 on 2024-03-03; if it is a bad print, give --drop-spikes"},
		"50 51 0.49 0.5 0.52":   {unitError + "51 to 0.49 on 2024-03-03"},
		"50 51 25.2 25 26":      {"a: a jump looks like a split (if it is one, use adjusted prices): 51 to 25.2 on 2024-03-03"},
		"5 5.1 50.5 50 51":      {"a: a jump looks like a split (if it is one, use adjusted prices): 5.1 to 50.5 on 2024-03-03"},
		"50 51 25.2 40 38":      nil, // a crash and a rally
		"9 8 8 8 8 8 8 8 8 8":   nil,
		"9 8 8 8 8 8 8 8 8 8 8": {"a: a long run of one price, which may be stale or pegged: 10 rows from 2024-03-02 to 2024-03-11"},
	} {
		t.Run(prices, func(t *testing.T) {
			text := "date,a,b"
			for i, price := range strings.Fields(prices) {
				text += fmt.Sprintf("|2024-03-%02d,%s,%d", i+1, price, 100+i)
			}
			got := slices.DeleteFunc(outcome(t, files(t, "w.csv", text), marketdata.Options{}), func(line string) bool { return strings.HasPrefix(line, "a/b") })
			if !slices.Equal(got, want) {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}

func TestSkippedAndRepeatedRowsLeaveTrueReturns(t *testing.T) {
	got := outcome(t, files(t, "a.csv", "date,p|2024-03-13,90|2024-03-13,100|2024-03-14,0|2024-03-15,110", "b.csv", "date,p|2024-03-13,50|2024-03-15,45"),
		marketdata.Options{})
	want := []string{
		"a: a zero or negative price is skipped, as it has no log return: 0 on 2024-03-14",
		"a: duplicate times, of which the last row is used: 2024-03-13",
		"a/b 2024-03-15 1.1 0.9",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
