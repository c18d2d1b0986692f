package config

import (
	"cmp"
	"fmt"
	"strings"

	"cotail/alerts"
	"cotail/internal/format/humanize"
)

// defaultCrashPercentile makes a crash of the S&P 500 two or three days a year.
const defaultCrashPercentile = 99.5

// checkCrash checks the keys of a crash rule.
func (r *Rule) checkCrash() error {
	switch percentile := valueOr(r.AbovePercentile, defaultCrashPercentile); {
	case r.Above != nil && r.AbovePercentile != nil:
		return errorAt("above_percentile", "cannot go with above; write a rule for each")
	case r.Above != nil && (*r.Above <= 0 || *r.Above >= 1):
		return errorAt("above", "%g is out of range; use a share of the price between 0 and 1, such as 0.05 for a loss of 5%%", *r.Above)
	case percentile < 50 || percentile > 99.9:
		return errorAt("above_percentile", "%g is out of range; use 50 to 99.9, such as 99.5 for one tick in 200", percentile)
	case r.Series != "" && r.Series != "x" && r.Series != "y":
		return errorAt("series", "%q is neither x nor y; to choose symbols, use match", r.Series)
	}
	return nil
}

func (r *Rule) crash() alerts.Crash {
	c := alerts.Crash{OfY: r.Series == "y", HoldTicks: valueOr(r.HoldTicks, 1)}
	if r.Above != nil {
		c.Above = *r.Above
	} else {
		c.Percentile = valueOr(r.AbovePercentile, defaultCrashPercentile)
	}
	return c
}

func (r *Rule) describeCrash() string {
	c := r.crash()
	limit := humanize.Percent(c.Above)
	if c.Percentile > 0 {
		limit = fmt.Sprintf("percentile %g of its own moves", c.Percentile)
	}
	return fmt.Sprintf("%s moves into its tail by over %s in one tick; clears after %s",
		strings.ToUpper(cmp.Or(r.Series, "x")), limit, humanize.Counted(c.HoldTicks, "quiet tick"))
}
