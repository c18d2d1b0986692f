package web

import (
	"fmt"
	"net/url"
	"strings"
	"time"

	"cotail/estimators"
	"cotail/internal/kafka/command"
	"cotail/internal/web/cache"
	"cotail/internal/web/view"
)

// resetShownFor is how long a pair's page tells of a reset once the window is full again.
const resetShownFor = 24 * time.Hour

// A banner tells of a firing alert at the top of its pair's page. An alert's own
// text is of the tick that fired it, so it is dated, and Now is from the latest estimate.
type banner struct {
	Tone      view.Tone
	Title     string
	Now, Then string
	Delivery  string // why no one has been told, if so
	Runbook   string
}

// RunbookIsLink reports whether the runbook is a web address, and not a line of text.
func (b banner) RunbookIsLink() bool {
	u, err := url.Parse(b.Runbook)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && !strings.Contains(b.Runbook, " ")
}

func (s *snapshot) banners(pair string, latest *estimators.Reading) []banner {
	var banners []banner
	for _, firing := range s.firing[pair] {
		e := *firing
		e.Latest = latest
		b := banner{
			Tone:    view.SeverityTone(e.Severity),
			Title:   fmt.Sprintf("%s (%s) has been firing since %s", e.Rule, e.Severity, view.Time(e.Time)),
			Now:     e.Now(),
			Then:    e.Then(),
			Runbook: e.Runbook,
		}
		if e.Withheld {
			b.Delivery = "It fired during warm-up, so no one has been told. It will be sent with the first live tick."
		}
		banners = append(banners, b)
	}
	return banners
}

// notices returns what else a reader of a pair's page must know.
func (s *snapshot) notices(p *cache.Pair) []string {
	var notices []string
	if m, muted := s.activeMutes.Find(p.Pair, s.taken); muted {
		text := fmt.Sprintf("Its alerts are muted until %s UTC by %s, with the pattern %s", view.Time(m.Until), m.By, m.Pattern)
		notices = append(notices, withComment(text, m.Comment))
	}
	if s.isSplit(p) {
		notices = append(notices, fmt.Sprintf("A tick of this pair went to another partition %s. These figures, from partition %d, "+
			"leave such ticks out. The log gives the likely cause.", s.age(p.Elsewhere), p.Partition))
	}
	if c := s.lastCommand(p.Pair); c != nil && (p.Filling() || s.taken.Sub(c.Executed) < resetShownFor) {
		notices = append(notices, describeCommand(c))
	}
	return notices
}

func describeCommand(c *command.Result) string {
	if c == nil {
		return ""
	}
	return withComment(fmt.Sprintf("It was %s at %s UTC by %s", c.Action.Past(), view.Time(c.Issued), c.By), c.Comment)
}

func withComment(sentence, comment string) string {
	if comment == "" {
		return sentence + "."
	}
	return sentence + ": “" + comment + "”."
}
