package cell

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestNumber(t *testing.T) {
	for mark, cases := range map[DecimalMark]map[string]float64{
		Point: {
			"12": 12, "-0.5": -0.5, ".5": 0.5, "+3.25": 3.25, "1e-3": 0.001, "1.5E+02": 150,
			"1,234.5": 1234.5, "1,234": 1234, "12,34,567.5": 1234567.5, "1'234.5": 1234.5, "1 234.5": 1234.5,
			"$1,234.50": 1234.5, "-$5": -5, "$-5": -5, "($5.50)": -5.5, "5.5-": -5.5, "US$ 7": 7, "7.5 USD": 7.5,
			"512.4p": 512.4, "−1.5": -1.5, "１２.５": 12.5, "2.5%": 0.025, "1.5K": 1500, "Rs. 12": 12,
		},
		Comma: {
			"12,5": 12.5, "1.234,5": 1234.5, "1.234": 1234, "1\u00a0234,5": 1234.5, "1\u202f234,5 €": 1234.5,
			"1\xa0234,5 \x80": 1234.5, "1,5E-02": 0.015, "-0,25 %": -0.0025, "%2,5": 0.025, "12,5 zł": 12.5,
		},
	} {
		for text, want := range cases {
			if got, content := Number(text, mark); !content.IsNumber() || got != want {
				t.Errorf("Number(%q, %c) = %v, %v; want %v", text, mark, got, content, want)
			}
		}
	}
}

func TestNotANumber(t *testing.T) {
	for want, texts := range map[Content][]string{
		Missing: {"", "-", "--", ".", "NA", "n/a", "NaN", "null", "None", "#N/A", "#DIV/0!", "#NV", "<NA>", `\N`},
		Text: {
			"12,5", "0,123", "1234,567", "1,23", "1.2.3", "1e999", "inf", "0x10", "1_000", "about 5", "5 apples", "N225",
			"2024-01-31", "12:30", "1-2", "--5", "(5", "$", "1,234'567", "1e308B", "#5",
		},
	} {
		for _, text := range texts {
			if v, got := Number(text, Point); got != want {
				t.Errorf("Number(%q) = %v, content %v; want content %v", text, v, got, want)
			}
		}
	}
}

func TestNumbersAreRoundedAsByStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		text := strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(24)-8), 'f', random.IntN(22), 64)
		want, _ := strconv.ParseFloat(text, 64)
		if got, _ := Number(text, Point); got != want {
			t.Fatalf("Number(%q) = %v, want %v", text, got, want)
		}
	}
}
