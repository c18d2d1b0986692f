package label_test

import (
	"testing"

	"cotail/internal/marketdata/label"
)

func TestEventOf(t *testing.T) {
	for text, want := range map[string]struct {
		event      label.Event
		instrument string
	}{
		"Dividends":            {label.Dividend, ""},
		"7. dividend amount":   {label.Dividend, ""},
		"ex-dividend":          {label.Dividend, ""},
		"AAPL_divCash":         {label.Dividend, "AAPL"},
		"Capital Gains":        {label.CapitalGain, ""},
		"Stock Splits":         {label.Split, ""},
		"split_ratio":          {label.Split, ""},
		"Contract Month":       {label.Contract, ""},
		"Expiration Date":      {label.Contract, ""},
		"Dividend Yield":       {},
		"Ex-Dividend Date":     {},
		"Split Adjusted Close": {},
		"days_to_expiry":       {},
		"Contract Size":        {},
	} {
		if event, instrument := label.EventOf(text); event != want.event || instrument != want.instrument {
			t.Errorf("%s: got %v of %q, want %v", text, event, instrument, want)
		}
	}
}
