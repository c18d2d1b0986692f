package sender

import (
	"fmt"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"

	"cotail/alerts"
	"cotail/internal/format/humanize"
)

// Links are the dashboard's public addresses. The zero value has none.
type Links struct {
	Overview   string
	Pair, Book func(name string) string
}

// of returns the address of the page of an alert's pair or book.
func (l Links) of(a alerts.Alert) string {
	switch {
	case a.Book != "" && l.Book != nil:
		return l.Book(a.Book)
	case a.Book == "" && l.Pair != nil:
		return l.Pair(a.Pair)
	}
	return l.Overview
}

// Bytes of a name, a headline and a summary that a message shows. With them one
// alert is within every service's limits.
const (
	nameBytes     = 300
	headlineBytes = 500
	summaryBytes  = 1500
)

// A message is one alert or a digest as people read it: plain text, which each
// service must be kept from taking for markup.
type message struct {
	lead, more string // the title: what matters most, and how much else there is
	paragraphs []string
	links      []link

	severity alerts.Severity // the worst that has fired; empty if the message only ends alerts
	allClear bool            // it only ends alerts, and withdraws none
}

type link struct{ label, url string }

const (
	dashboardLabel = "Open in cotail"
	runbookLabel   = "Runbook"
)

func (m message) title() string { return m.lead + m.more }

// single words one alert.
func single(a alerts.Alert, links Links) message {
	m := message{lead: tag(a) + headline(a), allClear: a.State == alerts.Resolved && !a.Withdrawn}
	m.addParagraph(detail(a))
	m.addLink(dashboardLabel, links.of(a))
	if a.State == alerts.Firing {
		m.severity = a.Severity
		m.addRunbook(runbookLabel, a.Runbook)
	}
	m.addParagraph(fmt.Sprintf("Rule %s · %s · alert %s", name(a.Rule), humanize.TimeUTC(a.Time), name(a.ID)))
	return m
}

func (m *message) addParagraph(text string) {
	if text != "" {
		m.paragraphs = append(m.paragraphs, text)
	}
}

func (m *message) addLink(label, address string) {
	if address != "" {
		m.links = append(m.links, link{label, address})
	}
}

// addRunbook adds a runbook as a link if it is one, and otherwise as text.
func (m *message) addRunbook(label, runbook string) {
	if isWebAddress(runbook) {
		m.addLink(label, runbook)
	} else if runbook != "" {
		m.addParagraph(label + ": " + clip(oneLine(runbook), headlineBytes))
	}
}

func isWebAddress(text string) bool {
	address, err := url.Parse(text)
	if err != nil || strings.ContainsAny(text, " |") {
		return false
	}
	return address.Host != "" && (address.Scheme == "https" || address.Scheme == "http")
}

// tag begins a title with how things stand.
func tag(a alerts.Alert) string {
	label := string(a.Severity)
	switch {
	case a.Withdrawn:
		label = "withdrawn"
	case a.State == alerts.Resolved:
		label = "resolved"
	}
	return "[" + strings.ToUpper(name(label)) + "] "
}

// headline names an alert's pair or book, and says what happened. An alert of an
// earlier release has no headline, so its rule stands in.
func headline(a alerts.Alert) string {
	if a.Headline == "" {
		return name(a.Pair) + ": " + name(a.Rule)
	}
	return name(a.Pair) + ": " + clip(oneLine(a.Headline), headlineBytes)
}

func detail(a alerts.Alert) string { return clip(oneLine(a.Detail()), summaryBytes) }

// summary is the whole alert in one paragraph.
func summary(a alerts.Alert) string {
	if a.Summary == "" {
		return headline(a)
	}
	return clip(oneLine(a.Summary), summaryBytes+headlineBytes)
}

func name(text string) string { return clip(oneLine(text), nameBytes) }

// oneLine keeps a name from starting a line or header of its own, or reversing
// the text after it.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			return ' '
		}
		return r
	}, text)
}

// clip shortens text to at most so many bytes, between characters.
func clip(text string, bytes int) string {
	const ellipsis = "…"
	if len(text) <= bytes {
		return text
	}
	end := bytes - len(ellipsis)
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + ellipsis
}
