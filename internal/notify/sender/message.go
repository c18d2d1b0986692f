package sender

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"cotail/alerts"
	"cotail/internal/format/humanize"
)

// Links are the dashboard's public addresses. The zero value has none.
type Links struct {
	Overview string
	Pair     func(name string) string
}

func (l Links) pair(name string) string {
	if l.Pair == nil {
		return ""
	}
	return l.Pair(name)
}

// Bytes of a name and of a summary that a message shows. With them one alert is
// within every service's limits.
const (
	nameBytes    = 300
	summaryBytes = 2000
)

// A message is one alert or a digest as people read it: plain text, which each
// service must be kept from taking for markup.
type message struct {
	title      string
	paragraphs []string
	link       string
	severity   alerts.Severity // the worst that is firing; empty if none is
}

const linkLabel = "Open in cotail"

// single words one alert.
func single(a alerts.Alert, links Links) message {
	n := message{title: headline(a), link: links.pair(a.Pair)}
	if a.State == alerts.Firing {
		n.severity = a.Severity
	}
	n.paragraphs = []string{summary(a), fmt.Sprintf("%s · alert %s", humanize.Time(a.Time), name(a.ID))}
	return n
}

func headline(a alerts.Alert) string {
	label := string(a.Severity)
	if a.State == alerts.Resolved {
		label = string(a.State)
	}
	return fmt.Sprintf("[%s] %s: %s", strings.ToUpper(name(label)), name(a.Pair), name(a.Rule))
}

func summary(a alerts.Alert) string {
	if a.Summary == "" {
		return headline(a)
	}
	return clip(oneLine(a.Summary), summaryBytes)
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
