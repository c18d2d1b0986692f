package humanize

import (
	"strings"
	"unicode/utf8"
)

const lineWidth = 100

// Wrap breaks a paragraph into lines for a terminal. The first begins with lead,
// such as "  - ", and the others are indented to match.
func Wrap(paragraph, lead string) string {
	indent := utf8.RuneCountInString(lead)
	var b strings.Builder
	b.WriteString(lead)
	column := indent
	for word := range strings.FieldsSeq(paragraph) {
		width := utf8.RuneCountInString(word)
		switch {
		case column == indent:
		case column+1+width > lineWidth:
			b.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		default:
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += width
	}
	return b.String()
}
