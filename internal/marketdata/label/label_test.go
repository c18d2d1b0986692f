package label

import (
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for _, want := range []Label{
		{Text: "Adj Close**", Role: Adjusted},
		{Text: "adjClose", Role: Adjusted},
		{Text: "5. adjusted close", Role: Adjusted},
		{Text: "Not Adjusted Close", Role: Close},
		{Text: "Close/Last", Role: Close},
		{Text: "Close (USD)", Role: Close},
		{Text: "ZAMKNIECIE", Role: Close},
		{Text: "收盘价", Role: Close},
		{Text: "종가", Role: Close},
		{Text: "PX_LAST", Role: Last},
		{Text: "Adj. Open", Role: Range},
		{Text: "Prev Close", Role: Other},
		{Text: "close_time", Role: Time},
		{Text: "Change %", Role: Return, Percent: true},
		{Text: "Total Return Index", Role: Level},
		{Text: "BRK.B.Close", Role: Close, Instrument: "BRK.B"},
		{Text: "LOW.Close", Role: Close, Instrument: "LOW"},
		{Text: "Time UTC", Role: Time},
		{Text: "S&P 500", Instrument: "S&P 500"},
		{Text: "Total", Instrument: "Total"},
	} {
		if got := Parse(want.Text); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestNoWordHasTwoRoles(t *testing.T) {
	for role, list := range vocabulary {
		for word := range strings.FieldsSeq(list) {
			if other := roles[fold(word)]; other != role {
				t.Errorf("%q has the roles %d and %d", word, role, other)
			}
		}
	}
}
