package humanize

import (
	"math"
	"testing"
)

func TestMoneyKeepsWholeUnitsOrThreeDigits(t *testing.T) {
	for amount, want := range map[float64]string{1250000.4: "1,250,000", -999.6: "-1,000", 0: "0", 0.04321: "0.0432", 12.34: "12.3", math.NaN(): Missing} {
		if got := Money(amount); got != want {
			t.Errorf("Money(%g) = %q, want %q", amount, got, want)
		}
	}
}
