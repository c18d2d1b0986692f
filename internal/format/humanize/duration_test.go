package humanize

import (
	"testing"
	"time"
)

func TestDurationIsWrittenAsItIsTyped(t *testing.T) {
	for _, text := range []string{"0s", "250ms", "10s", "1m", "10m", "1m30s", "1h", "1h10m", "1h0m10s", "24h"} {
		d, _ := time.ParseDuration(text)
		if got := Duration(d); got != text {
			t.Errorf("%s is written %s", text, got)
		}
	}
}
