package view

import (
	"fmt"
	"net/url"
	"strings"
)

// NearFiring is the detector's level from which a pair or a book is worth a look.
const NearFiring = 0.7

// A Banner tells of a firing alert at the top of a page. An alert's own text is of
// the tick that fired it, so it is dated, and Now is from the latest estimate.
type Banner struct {
	Tone      Tone
	Title     string
	Now, Then string
	Delivery  string // why no one has been told, if so
	Runbook   string
}

// Banner returns that of a firing episode.
func (e *Episode) Banner() Banner {
	b := Banner{
		Tone:    SeverityTone(e.Severity),
		Title:   fmt.Sprintf("%s (%s) has been firing since %s", e.Rule, e.Severity, Time(e.Time)),
		Now:     e.Now(),
		Then:    e.Then(),
		Runbook: e.Runbook,
	}
	if e.Withheld {
		b.Delivery = "It fired during warm-up, so no one has been told. It will be sent with the first live tick."
	}
	return b
}

// RunbookIsLink reports whether the runbook is a web address, and not a line of text.
func (b Banner) RunbookIsLink() bool {
	u, err := url.Parse(b.Runbook)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && !strings.Contains(b.Runbook, " ")
}

// DetectorTile shows how near a jump alert is, from 0 to 1.
func DetectorTile(level float64) Tile {
	t := Tile{Label: "Jump detector", Value: WholePercent(level), Meter: &level, Detail: "an alert fires at 100% and resolves at 0%"}
	if level >= NearFiring {
		t.Tone = Caution
	}
	return t
}

// WholePercent rounds down, so that only the whole is 100%.
func WholePercent(fraction float64) string { return fmt.Sprintf("%d%%", int(100*fraction)) }
