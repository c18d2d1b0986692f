package bookpage

import (
	"fmt"
	"math"
	"strings"

	"cotail/alerts"
	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
	"cotail/internal/web/view"
)

// namedSymbols is how many members or holdings a banner names.
const namedSymbols = 3

// Banners tells of each episode that is firing. Without a latest estimate, which
// may be nil, they can only repeat what the alerts said.
func Banners(episodes []view.Episode, latest *book.Estimate, h *History) []view.Banner {
	var banners []view.Banner
	for i := range episodes {
		e := &episodes[i]
		if e.End != nil {
			continue
		}
		b := e.Banner()
		if latest != nil {
			b.Title, b.Now = title(e, latest), now(e, latest, h)
			b.Then = fmt.Sprintf("%s (%s) has been firing since %s.", e.Rule, e.Severity, view.Time(e.Time))
		}
		banners = append(banners, b)
	}
	return banners
}

// title leaves out the figures of the headline, which are those of the tick that fired.
func title(e *view.Episode, latest *book.Estimate) string {
	noun, _, isFigure := latest.Figure(e.When)
	if !isFigure {
		title, _, _ := strings.Cut(e.Title(), "; shortfall ")
		return title
	}
	title := strings.ToUpper(noun[:1]) + noun[1:] + " has passed its limit"
	if e.Threshold != nil {
		title += " of " + book.FormatFigure(e.When, *e.Threshold)
	}
	return title
}

func now(e *view.Episode, latest *book.Estimate, h *History) string {
	if _, value, isFigure := latest.Figure(e.When); isFigure {
		return levelNow(&e.Alert, value, latest)
	}
	text := "It seems to date from " + view.Time(e.Since)
	if age := latest.Time.Sub(e.Since); age > 0 {
		text += ", " + humanize.Span(age.Seconds()) + " before the last tick"
	}
	text += "."
	if !known(latest.ES) {
		return text
	}
	before := h.shortfallFor(e.Since)
	if math.IsNaN(before) {
		return fmt.Sprintf("%s The shortfall is now %s.", text, money(latest.ES))
	}
	return fmt.Sprintf("%s The shortfall was %s then, and is %s now.", text, humanize.Money(before), money(latest.ES))
}

func levelNow(a *alerts.Alert, value float64, latest *book.Estimate) string {
	text := "It is now " + book.FormatFigure(a.When, value)
	if a.Value != nil && *a.Value != value {
		text += ", and was " + book.FormatFigure(a.When, *a.Value) + " when the alert fired"
	}
	switch a.When {
	case book.WhenStale: // the page names those holdings anyway
		return text + "."
	case "book_loss":
		return text + "." + naming(" The largest losses then were on", a.Members.List())
	}
	var largest []string
	for _, c := range latest.Contributions {
		if c.ES > 0 {
			largest = append(largest, c.Symbol)
		}
	}
	return text + "." + naming(" The shortfall comes most from", largest)
}

// naming ends a sentence with the first few symbols, and is empty without any.
func naming(lead string, symbols []string) string {
	if len(symbols) == 0 {
		return ""
	}
	return lead + " " + enumerate(symbols[:min(len(symbols), namedSymbols)]) + "."
}

// drivers returns the members that the headlines of the firing jump alerts name.
func (b Book) drivers() map[string]bool {
	drivers := map[string]bool{}
	for i := range b.Episodes {
		if e := &b.Episodes[i]; e.End == nil && e.When == book.WhenJump {
			members := e.Members.List()
			for _, symbol := range members[:min(len(members), namedSymbols)] {
				drivers[symbol] = true
			}
		}
	}
	return drivers
}
