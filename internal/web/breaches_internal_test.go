package web

import (
	"strings"
	"testing"

	"cotail/internal/engine"
	"cotail/internal/web/view"
)

func TestTheBreachTileSaysWhenChanceIsNoExplanation(t *testing.T) {
	for count, want := range map[int64]string{0: "too high", 3: "in 1,000 ticks", 19: "in 1,000 ticks", 20: "too low"} {
		tile := breachTile(engine.Breaches{Forecasts: 1000, Count: count, Expected: 10})
		if !strings.HasPrefix(tile.Detail, "10.0 expected") || !strings.HasSuffix(tile.Detail, want) || (tile.Tone == view.Caution) != (count == 20) {
			t.Errorf("%d breaches: got %+v", count, tile)
		}
	}
	if tile := breachTile(engine.Breaches{}); !strings.Contains(tile.Detail, "no forecast") {
		t.Errorf("got %+v", tile)
	}
}
