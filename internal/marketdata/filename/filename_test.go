package filename_test

import (
	"testing"
	"time"

	"cotail/internal/marketdata/filename"
)

func TestWholeOf(t *testing.T) {
	for path, want := range map[string][3]string{ // folder, stem, symbol
		"BTCUSDT-1h-2024-01.zip":                     {"", "BTCUSDT-1h", "BTCUSDT"},
		"spot/monthly/ETHUSDT-aggTrades-2024-01.csv": {"spot", "ETHUSDT-aggTrades", "ETHUSDT"},
		"DAT_ASCII_EURUSD_M1_202401.csv":             {"", "DAT_ASCII_EURUSD_M1", "DAT_ASCII_EURUSD"},
		"EURUSD_01.07.2024-31.07.2024.csv":           {"", "EURUSD", "EURUSD"},
		"spy_240131.csv.gz":                          {"", "spy", "spy"},
		"600519_2024.csv":                            {"", "600519", "600519"},
		"2002_2024.csv":                              {"", "2002", "2002"},
		"MAR-2024-01.csv":                            {"", "MAR", "MAR"},
		"BRK.B 2024Q1.xlsx":                          {"", "BRK.B", "BRK.B"},
		"gold/1m/2024/march.csv":                     {"gold/1m", "", "gold"},
		"symbol=oil/year=2024/data_0.parquet":        {"oil", "", "oil"},
		"oil.parquet/part-00000-5f1.snappy.parquet":  {"oil", "", "oil"},
	} {
		whole := filename.WholeOf(path, filename.Years{First: 2024, Last: 2024})
		if got := [3]string{whole.Folder, whole.Stem, whole.Symbol()}; got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}

func TestDay(t *testing.T) {
	for path, want := range map[string]string{
		"20131007_trade.zip":          "2013-10-07",
		"2013/10/07/spy.csv":          "2013-10-07",
		"2020-01-01/spy-20131007.csv": "2013-10-07",
		"2020-01-01/old/spy.csv":      "",
		"spy-20131307.csv":            "",
		"spy-1120131007.csv":          "",
	} {
		got := ""
		if day, ok := filename.Day(path); ok {
			got = time.Unix(0, day).UTC().Format(time.DateOnly)
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}

func TestParseLean(t *testing.T) {
	for path, want := range map[string]filename.Lean{
		"equity/usa/minute/spy/20131007_trade.zip/20131007_spy_minute_trade.csv":      {Symbol: "spy", Kind: "trade", Zone: "America/New_York", DeciCents: true},
		"20131008_bac_Trade_Tick.csv":                                                 {Symbol: "bac", Kind: "trade"},
		"forex/fxcm/second/eurusd/20140501_quote.zip":                                 {Symbol: "eurusd", Kind: "quote", Zone: "-05:00"},
		"future/usa/minute/es/20131007_trade.zip/20131007_es_minute_trade_201312.csv": {Symbol: "es_201312", Kind: "trade", Zone: "UTC"},
		"20131007_trades_of_the_day.csv":                                              {},
	} {
		if got, _ := filename.ParseLean(path); got != want {
			t.Errorf("%s: got %+v, want %+v", path, got, want)
		}
	}
}
