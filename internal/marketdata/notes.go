package marketdata

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/pricefile"
)

// A note tells the user of a series or a pair.
type note struct {
	text string
	// isWarning is set where the data may be wrong. Otherwise the note says what was done to it.
	isWarning bool
	// path is that of the file that the text may name.
	path string
}

func warningf(format string, args ...any) note {
	return note{text: fmt.Sprintf(format, args...), isWarning: true}
}

func noticef(format string, args ...any) note { return note{text: fmt.Sprintf(format, args...)} }

// warnf and noticef add a note that begins with the series' name.
func (s *Series) warnf(format string, args ...any) {
	warning := warningf("%s: %s", s.Name, fmt.Sprintf(format, args...))
	warning.path = s.Table.Path
	s.notes = append(s.notes, warning)
}

func (s *Series) noticef(format string, args ...any) {
	s.notes = append(s.notes, noticef("%s: %s", s.Name, fmt.Sprintf(format, args...)))
}

// tableNotes returns what is to be said of the files of a table.
func tableNotes(t *pricefile.Table) []note {
	var notes []note
	if n := len(t.Parts); n > 0 && !t.Recording {
		notes = append(notes, noticef("%s: joined %s into one history", t.Name, humanize.Counted(n, "file")))
	}
	for _, text := range t.Warnings {
		n := note{text: text, isWarning: true, path: t.Path}
		if i := slices.IndexFunc(t.Parts, func(path string) bool { return strings.HasPrefix(text, path) }); i >= 0 {
			n.path = t.Parts[i]
		}
		notes = append(notes, n)
	}
	return notes
}

// tell passes notes on.
func (h *History) tell(notes []note) {
	for _, n := range notes {
		h.warn(n.text)
	}
}

// warn passes a message on, unless it has been already.
func (h *History) warn(message string) {
	if h.plan.Warn != nil && !h.warned[message] {
		h.warned[message] = true
		h.plan.Warn(message)
	}
}

// wordForReport words notes for a report, whose reader has no use for the writer's folders.
func wordForReport(notes []note) (warnings, notices []string) {
	for _, n := range notes {
		text := n.text
		if n.path != "" {
			text = strings.ReplaceAll(text, n.path, filepath.Base(n.path))
		}
		lines := &notices
		if n.isWarning {
			lines = &warnings
		}
		if !slices.Contains(*lines, text) {
			*lines = append(*lines, text)
		}
	}
	return warnings, notices
}

// examples describes the first few cases of something and counts the rest.
type examples struct {
	first []string
	count int
}

func (e *examples) add(describe func() string) {
	const most = 3
	e.count++
	if e.count <= most {
		e.first = append(e.first, describe())
	}
}

func (e examples) String() string {
	text := strings.Join(e.first, ", ")
	if more := e.count - len(e.first); more > 0 {
		text += fmt.Sprintf(" and %s more", humanize.Count(more))
	}
	return text
}

func examplesOf[T any](cases []T, describe func(T) string) (e examples) {
	for _, c := range cases {
		e.add(func() string { return describe(c) })
	}
	return e
}

// assignment writes NAME=VALUE so that it can be pasted into a shell.
func assignment(name, value string) string {
	if strings.ContainsAny(name, " \"'()&|;<>*?#$`\\") {
		return strconv.Quote(name + "=" + value)
	}
	return name + "=" + value
}
