package table

import "strings"

// A Block is some whole rows of a text, which can be split apart from the rest.
type Block struct {
	text        string
	separator   Separator
	linesBefore int
}

// Rows starts reading the block from its top. Lines keep their numbers in the whole text.
func (b Block) Rows() *Rows {
	return &Rows{text: b.text, hasQuotes: strings.Contains(b.text, `"`), separator: b.separator, lines: b.linesBefore, atEnd: true}
}

// FirstLine returns the number of the block's first line.
func (b Block) FirstLine() int { return b.linesBefore + 1 }

// Lines counts the block's lines, or one more.
func (b Block) Lines() int { return strings.Count(b.text, "\n") + 1 }

// NextBlock takes the next rows off the text without splitting them. It reports
// false at the end of the text, or if Err has an error.
func (r *Rows) NextBlock() (Block, bool) {
	end := 0
	for end == 0 && r.err == nil {
		if !r.atEnd {
			r.fill()
		}
		end = len(r.text)
		if r.atEnd {
			break
		}
		end = strings.LastIndexByte(r.text, '\n') + 1
		switch overlong := len(r.text) > 4*MaxLineBytes; {
		case overlong && end == 0:
			end = len(r.text) // reading it reports the line
		case !overlong && mayEndInsideCell(r.text[:end]):
			end = 0
		}
	}
	block := Block{r.text[:end], r.separator, r.lines}
	r.text = r.text[end:]
	r.lines += block.Lines() - 1
	return block, r.err == nil && end > 0
}

// mayEndInsideCell reports whether a quoted cell near the end of a text may go on beyond it.
func mayEndInsideCell(text string) bool {
	start := strings.LastIndexByte(text[:max(0, len(text)-lookahead)], '\n') + 1
	if strings.IndexByte(text[start:], '"') < 0 {
		return false
	}
	for line := range strings.Lines(text[start:]) {
		if strings.Count(line, `"`)%2 == 1 {
			return true
		}
	}
	return false
}
