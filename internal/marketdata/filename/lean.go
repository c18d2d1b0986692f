package filename

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Lean is what the path of a day's file of QuantConnect's Lean says, as in
// equity/usa/minute/spy/20131007_trade.zip/20131007_spy_minute_trade.csv. Its
// rows have no header, and count milliseconds since the day's midnight.
type Lean struct {
	Symbol string // with the expiry of a future
	Kind   string // "trade", "quote" or "openinterest"
	// The rest is known only from the folders of Lean's own layout.
	Zone      string // of the midnight, or ""
	DeciCents bool   // prices are whole ten-thousandths
}

var leanName = regexp.MustCompile(`(?i)^\d{8}_(?:(.+?)_)??(?:(?:tick|second|minute)_)?(trade|quote|openinterest)(?:_tick)?(_.+)?$`)

// leanZones gives the zone of the data by the folder of its market or kind of asset.
var leanZones = []struct{ folder, zone string }{
	{"usa", "America/New_York"}, {"fxcm", "-05:00"}, {"oanda", "UTC"}, {"crypto", "UTC"},
}

// ParseLean reports whether a path is named as Lean's are.
func ParseLean(path string) (Lean, bool) {
	match := leanName.FindStringSubmatch(Stem(path))
	if match == nil {
		return Lean{}, false
	}
	folders := slices.DeleteFunc(strings.Split(filepath.ToSlash(filepath.Dir(path)), "/"), func(folder string) bool {
		return leanName.MatchString(Stem(folder))
	})
	lean := Lean{Symbol: match[1], Kind: strings.ToLower(match[2])}
	if slices.Contains([]string{"", "tick", "second", "minute"}, lean.Symbol) && len(folders) > 0 {
		lean.Symbol = folders[len(folders)-1]
	}
	if lean.Symbol == "" || lean.Symbol == "." {
		lean.Symbol = lean.Kind
	}
	lean.Symbol += match[3]

	lean.DeciCents = slices.Contains(folders, "equity") && slices.Contains(folders, "usa")
	if slices.Contains(folders, "future") {
		lean.Zone = "UTC"
		return lean, true
	}
	for _, market := range leanZones {
		if slices.Contains(folders, market.folder) {
			lean.Zone = market.zone
		}
	}
	return lean, true
}
