package pattern_test

import (
	"strings"
	"testing"

	"cotail/internal/config/pattern"
)

func TestOverlapFindsANameThatTwoListsShare(t *testing.T) {
	for _, c := range []struct{ a, b, want string }{
		{"", "", "…"},
		{"", "AAPL", "AAPL"},
		{"*-USDT", "ETH-*", "ETH-USDT"},
		{"*-USDT", "*-USDC", ""},
		{"A?C", "?B?", "ABC"},
		{"??", "???", ""},
		{"XL*", "* !XL*", ""},
		{"XL*", "* !XLF", "XL…"},
		{"AAPL MSFT", "JPM MSFT", "MSFT"},
		{"AAPL MSFT", "!AAPL !MSFT", ""},
		{"*A*", "*B* !*A*B*", "…B…A…"},
		{strings.Repeat("*a", 40) + "b", strings.Repeat("*a", 40) + "c", ""},
	} {
		a, _ := pattern.ParseList(strings.Fields(c.a)...)
		b, _ := pattern.ParseList(strings.Fields(c.b)...)
		name, found := a.Overlap(b)
		if name != c.want || found != (c.want != "") {
			t.Errorf("[%s] and [%s] share %q, %v; want %q", c.a, c.b, name, found, c.want)
		}
		if _, reversed := b.Overlap(a); reversed != found {
			t.Errorf("[%s] and [%s] overlap in one order only", c.a, c.b)
		}
	}
}
