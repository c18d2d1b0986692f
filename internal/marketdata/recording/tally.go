package recording

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cotail/internal/codec/price"
	"cotail/internal/format/humanize"
)

// maxSamples is how many messages with no price are searched for one to show.
// The first few are often acknowledgements and heartbeats.
const maxSamples = 20

// A tally counts messages by what became of them.
type tally struct {
	messages, priced, broken int
	faults                   map[price.Reason]fault

	samples    int
	sample     price.Sample // the most telling one
	sampleLine int
}

// A fault is the messages that are broken for one reason.
type fault struct {
	count     int
	firstLine int
	first     error
}

func (t *tally) count(line int, priced bool, err error) {
	t.messages++
	if err == nil {
		if priced {
			t.priced++
		}
		return
	}
	t.broken++
	reason := price.BadEncoding
	if broken, ok := errors.AsType[*price.Error](err); ok {
		reason = broken.Reason
	}
	t.addFault(reason, fault{1, line, err})
}

func (t *tally) addFault(reason price.Reason, f fault) {
	if t.faults == nil {
		t.faults = map[price.Reason]fault{}
	}
	if earlier, ok := t.faults[reason]; ok {
		f = fault{earlier.count + f.count, earlier.firstLine, earlier.first}
	}
	t.faults[reason] = f
}

func (t *tally) wantsSample() bool { return t.priced == 0 && t.samples < maxSamples }

// addSample prefers a message that a built-in feed reads, and then one with more fields.
func (t *tally) addSample(line int, s price.Sample) {
	t.samples++
	if t.sampleLine == 0 || t.sample.Feed == "" && (s.Feed != "" || len(s.Fields) > len(t.sample.Fields)) {
		t.sample, t.sampleLine = s, line
	}
}

// merge adds the tally of a chunk that has so many lines before it.
func (t *tally) merge(next *tally, lines int) {
	t.messages += next.messages
	t.priced += next.priced
	t.broken += next.broken
	for reason, f := range next.faults {
		t.addFault(reason, fault{f.count, lines + f.firstLine, f.first})
	}
	if next.sampleLine > 0 {
		t.addSample(lines+next.sampleLine, next.sample)
	}
}

func (t *tally) describeMessages() string {
	return fmt.Sprintf("%s: %s with prices, %s with none, %s left out", humanize.Count(t.messages),
		humanize.Count(t.priced), humanize.Count(t.messages-t.priced-t.broken), humanize.Count(t.broken))
}

// problems words the messages and the prices that were left out.
func (c *collector) problems() []string {
	var problems []string
	faults := slices.SortedFunc(maps.Values(c.faults), func(a, b fault) int { return a.firstLine - b.firstLine })
	for _, f := range faults {
		text := fmt.Sprintf("left out %s, first on line %d: %v", humanize.Counted(f.count, "message"), f.firstLine, f.first)
		if errors.Is(f.first, price.ErrNoRecordTime) {
			text += "; kcat -J records it"
		}
		problems = append(problems, text)
	}
	var skips []string
	for skip, n := range c.skipped {
		if n > 0 {
			skips = append(skips, humanize.Count(n)+" "+strings.ReplaceAll(price.Skip(skip).String(), "_", "-"))
		}
	}
	if skips != nil {
		problems = append(problems, "skipped prices that are not valid: "+strings.Join(skips, ", "))
	}
	return problems
}

func (c *collector) warnings(path string) []string {
	warnings := c.problems()
	for i := range warnings {
		warnings[i] = path + ": " + warnings[i]
	}
	return warnings
}

// noPrices is the error for a recording in which the given sources found none.
func (c *collector) noPrices(sources string) error {
	var b strings.Builder
	fmt.Fprintf(&b, "%s finds no valid price in its %s", sources, humanize.Counted(c.messages, "message"))
	switch feed := c.sample.Feed; {
	case feed != "" && !strings.Contains(sources, "feed "+feed):
		fmt.Fprintf(&b, "; give --feed %s, which reads them", feed)
	case c.broken == 0 && c.priced == 0:
		b.WriteString("; give --feed, or --config with a source whose mapping names the fields below")
	default:
		b.WriteString("; " + strings.Join(c.problems(), "; "))
	}
	if c.sampleLine > 0 {
		fmt.Fprintf(&b, "\nLine %d is %v", c.sampleLine, c.sample)
	}
	return errors.New(b.String())
}
