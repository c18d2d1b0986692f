package price_test

import (
	"encoding/json"
	"testing"
	"time"

	"cotail/internal/codec/price"
)

const plainTrade = `{"symbol":"SPY","time":"2026-03-02T14:30:00.125Z","price":581.25}`

func BenchmarkDecode(b *testing.B) {
	run := func(name string, d *price.Decoder, text string) {
		b.Run(name, func(b *testing.B) {
			ctx, m := b.Context(), price.Message{Value: []byte(text), Time: recordTime}
			var prices []price.Price
			for b.Loop() {
				prices, _, _ = d.Decode(ctx, m, prices[:0])
			}
			if len(prices) == 0 {
				b.Fatal("the message has no price")
			}
		})
	}
	run("default", newDecoder(nil), plainTrade)
	for file, line := range map[string]int{"binance.jsonl": 1, "cryptofeed.jsonl": 0, "databento.jsonl": 2} {
		run(feedOf(file), newDecoder(rulesOf(file)), linesOf(file)[line])
	}
}

// BenchmarkEncodingJSON is what BenchmarkDecode/default is compared with.
func BenchmarkEncodingJSON(b *testing.B) {
	text := []byte(plainTrade)
	for b.Loop() {
		var trade struct {
			Symbol string
			Time   time.Time
			Price  float64
		}
		if err := json.Unmarshal(text, &trade); err != nil {
			b.Fatal(err)
		}
	}
}
