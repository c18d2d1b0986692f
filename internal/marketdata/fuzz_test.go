package marketdata_test

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"

	"cotail/internal/marketdata"
)

// FuzzPairs checks that any bytes, under any of the flags that change rows, give an error or sound pairs.
func FuzzPairs(f *testing.F) {
	for flags, text := range []string{
		"date,contract,a,b|2024-03-11,H4,100,50|2024-03-12,H4,110,45|2024-03-13,M4,121,1e-308",
		week,
		"date,contract,a,b|2024-03-11,H4,100,50|2024-03-12,H4,110,45|2024-03-12,M4,99,45|2024-03-13,M4,121,54|2024-03-14,U4,0,48.6",
		"date,symbol,close,dividend,split|2024-03-11,a,100,0,1|2024-03-12,a,45,5,2|2024-03-11,b,1,,|2024-03-12,b,1,,2:1",
		"close_time,a,b|2024-11-03 01:00,1,2|2024-11-03 01:30,1,2|2024-11-03 01:00,9,2|2024-11-03 01:30,1,3",
		"a,b|0.1,0.2|-0.1,|0.3,0.1",
	} {
		f.Add([]byte(strings.ReplaceAll(text, "|", "\n")), uint8(flags*37))
	}
	f.Fuzz(func(t *testing.T, file []byte, flags uint8) {
		choose := func(bit int, value string) []string {
			if flags>>bit&1 == 0 {
				return nil
			}
			return []string{value}
		}
		h, err := marketdata.Load(t.Context(), []string{marketdata.Stdin}, marketdata.Options{
			Stdin: bytes.NewReader(file), AllowUntimed: true, DropSpikes: flags&1 != 0, DropFilled: flags&2 != 0,
			Every: []string{"", "1m", "1d", "1w"}[flags>>2&3], Lags: choose(4, "1"),
			Overrides: map[string][]string{"bar-time": choose(5, "end"), "timezone": choose(6, "America/New_York"), "input": choose(7, "levels")},
		})
		if err != nil {
			return
		}
		_ = h.WriteText(io.Discard) // an error is as good as a listing
		pairs, _ := h.Pairs()
		for _, p := range pairs {
			for i, at := range p.Times {
				if math.IsNaN(p.X[i]) || math.IsNaN(p.Y[i]) || i > 0 && at <= p.Times[i-1] {
					t.Fatalf("%s has %v and %v at %d", p.Name, p.X[i], p.Y[i], at)
				}
			}
		}
	})
}
