package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cotail/internal/kafka/embedded"
	"cotail/internal/testkit/testenv"
)

func TestARecordingOfFedPricesReplaysAsTheFilesDo(t *testing.T) {
	t.Parallel()
	kcat := testenv.Program(t, "kcat")
	broker, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	defer broker.Close()
	market := []byte(outputOf(t, nil, "monitor", "simulate", "--ticks", "299", "--pairs", "2"))
	sent := outputOf(t, market, "monitor", "feed", "-", "--prices", "md.trades", "--warm-up", "--brokers", broker.Addr())
	if sent != "Sent 900 prices of x, y1, y2 to md.trades.\n" {
		t.Errorf("feed printed %q", sent)
	}

	estimates := func(input []byte, flags ...string) string {
		path := filepath.Join(t.TempDir(), "estimates.jsonl")
		replay := []string{"replay", "-", "--x", "x", "--y", "y1", "--y", "y2", "--window", "100", "--estimates", path}
		outputOf(t, input, "monitor", append(replay, flags...)...)
		text, err := os.ReadFile(path)
		if err != nil || len(text) == 0 {
			t.Fatalf("the replay gave no estimates: %v", err)
		}
		return string(text)
	}
	consume := func(format ...string) string {
		args := []string{"-C", "-q", "-b", broker.Addr(), "-t", "md.trades", "-c", "900", "-X", "fetch.wait.max.ms=50"}
		return outputOf(t, nil, kcat, append(args, format...)...)
	}
	want, envelopes := estimates(market), consume("-J")
	if estimates([]byte(consume())) != want || estimates([]byte(consume("-K", "|"))) != want {
		t.Error("a recording gives other estimates than the file")
	}
	// The envelopes keep the header that says that they are in the default shape.
	if estimates([]byte(envelopes), "--feed", "binance") != want {
		t.Error("a recording of envelopes gives other estimates than the file")
	}
	for text, count := range map[string]int{`"cotail-warm-up"`: 900, `"key":"y1"`: 300} {
		if got := strings.Count(envelopes, text); got != count {
			t.Errorf("%d records have %s, want %d", got, text, count)
		}
	}
}
