package humanize

import (
	"strings"
	"time"
)

// Duration writes d exactly, as a user would type it: "1m", and not "1m0s".
func Duration(d time.Duration) string {
	text := d.String()
	for _, zero := range []string{"m0s", "h0m"} {
		if before, found := strings.CutSuffix(text, zero); found {
			text = before + zero[:1]
		}
	}
	return text
}
