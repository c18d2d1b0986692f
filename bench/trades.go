package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"path/filepath"
	"time"

	"github.com/parquet-go/parquet-go"

	"cotail/internal/marketdata/simulate"
	"cotail/internal/offline/atomicfile"
)

const tradeCount = 10_000_000

var tradeSymbols = []string{"SPY", "QQQ", "IWM", "XLF", "XLK"}

// A trade is a row of the files of trades.
type trade struct {
	Time   int64   `parquet:"time,timestamp(millisecond)"`
	Symbol string  `parquet:"symbol,dict"`
	Price  float64 `parquet:"price,dict"`
	Size   int64   `parquet:"size,dict"`
}

// trades yields about five trades a second, in cents, of symbols that move together.
func trades() iter.Seq[trade] {
	return func(yield func(trade) bool) {
		spec := marketSpec(len(tradeSymbols))
		spec.Volatility = 0.0001
		market, random := simulate.New(spec), rand.New(rand.NewPCG(1, 2))
		logPrices := make([]float64, len(tradeSymbols))
		at := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC).UnixMilli()
		for i := range tradeCount {
			if i%len(tradeSymbols) == 0 {
				for s, move := range market.Next() {
					logPrices[s] += move
				}
			}
			at += random.Int64N(400)
			s := random.IntN(len(tradeSymbols))
			price := math.Round(50_000*math.Exp(logPrices[s])) / 100
			if !yield(trade{at, tradeSymbols[s], price, 1 + random.Int64N(500)}) {
				return
			}
		}
	}
}

func writeTradesCSV(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "time,symbol,price,size")
	for t := range trades() {
		fmt.Fprintf(out, "%d,%s,%.2f,%d\n", t.Time, t.Symbol, t.Price, t.Size)
	}
	return out.Flush()
}

// writeTradesParquet has pandas' defaults: Snappy, dictionaries, and a million rows to a group.
func writeTradesParquet(w io.Writer) error {
	out := parquet.NewGenericWriter[trade](w, parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(1<<20))
	batch := make([]trade, 0, 1000) // which divides tradeCount
	for t := range trades() {
		batch = append(batch, t)
		if len(batch) < cap(batch) {
			continue
		}
		if _, err := out.Write(batch); err != nil {
			return err
		}
		batch = batch[:0]
	}
	return out.Close()
}

func measureTrades(ctx context.Context, w *workspace) ([]row, error) {
	csvFile, parquetFile := filepath.Join(w.dir, "trades.csv"), filepath.Join(w.dir, "trades.parquet")
	if err := atomicfile.Write(csvFile, writeTradesCSV); err != nil {
		return nil, err
	}
	if err := atomicfile.Write(parquetFile, writeTradesParquet); err != nil {
		return nil, err
	}
	script, err := w.peer(ctx, "pandas_resample.py")
	if err != nil {
		return nil, err
	}
	replay := func(file string, env ...string) *contender {
		return &contender{args: []string{w.monitor, "replay", file, "--x", tradeSymbols[0], "--every", "1m"}, env: env}
	}
	text, oneCore, columns := replay(csvFile), replay(csvFile, "GOMAXPROCS=1"), replay(parquetFile)
	pandas := &contender{args: append(script, csvFile)}
	if err := timeInTurn(ctx, text, oneCore, columns, pandas); err != nil {
		return nil, err
	}
	describe := func(c *contender) string { return fmt.Sprintf("%.2f s, %.0f MB", c.seconds, c.peakMB) }
	compare := func(measure string, c *contender, peerName string, peer *contender) row {
		return row{
			measure, describe(c), peerName + ": " + describe(peer),
			fmt.Sprintf("%.1f× faster", peer.seconds/c.seconds), "faster", c.seconds < peer.seconds,
		}
	}
	return []row{
		compare("Replay of ten million trades at one minute", text, "pandas, `read_csv` and `resample`", pandas),
		compare("The same on one core", oneCore, "pandas", pandas),
		compare("The same from Parquet", columns, "from CSV", text),
	}, nil
}
