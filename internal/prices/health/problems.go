package health

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"cotail/internal/codec/price"
	"cotail/internal/format/humanize"
)

// ReasonTooManySymbols is why a message with a symbol beyond limits.symbols is rejected.
const ReasonTooManySymbols = "too_many_symbols"

// The kinds of Problem, fit for the label of a metric.
const (
	NoTopic        = "no_topic"
	RegistryDown   = "registry_down"
	NoPrices       = "no_prices"
	ManyRejected   = "many_rejected"
	TooManySymbols = "too_many_symbols"
	NoX            = "no_x"
	NoMembers      = "no_members"
	HeldOpen       = "held_open"
	ManyLate       = "many_late"
	TooFine        = "too_fine"
	Unpriced       = "unpriced"
	BadPosition    = "bad_position"
)

// notableShare is the share of rejected messages or late prices that is a problem.
const notableShare = 0.05

// A Problem is something that the user should mend.
type Problem struct {
	Kind    string `json:"kind"`
	Subject string `json:"subject"`        // the name of the source or book, if it is about one
	Text    string `json:"text"`           // says what is wrong, and what to do
	Book    string `json:"book,omitempty"` // Subject, if that is a book
	// Sample is a message that the mapping did not read.
	Sample *price.Sample `json:"sample,omitempty"`
}

// Problems returns what is wrong with the feed, causes before their effects.
func (f *Feed) Problems() (problems []Problem) {
	for i := range f.Sources {
		problems = append(problems, f.Sources[i].problems()...)
	}
	for i := range f.Books {
		problems = append(problems, f.bookProblems(&f.Books[i])...)
	}
	if n := len(f.BadPositions); n > 0 {
		problems = append(problems, newProblem(BadPosition, "", "the positions topic has %s that cannot be used: %s",
			humanize.Counted(n, "record"), f.BadPositions[0]))
	}
	late := f.symbolsWhere((*Symbol).OftenLate)
	if len(late) > 0 {
		problems = append(problems, newProblem(ManyLate, "",
			"over %s of the prices of %s came too late to count; raise grace, or check the producer's clock and order",
			humanize.Percent(notableShare), some(late)))
	}
	return problems
}

// OftenLate reports whether a notable share of the symbol's prices came too late to count.
func (s *Symbol) OftenLate() bool {
	return s.Late >= 10 && float64(s.Late) > notableShare*float64(s.Prices)
}

func newProblem(kind, subject, format string, args ...any) Problem {
	return Problem{Kind: kind, Subject: subject, Text: fmt.Sprintf(format, args...)}
}

func (s *Source) problems() (problems []Problem) {
	add := func(kind, format string, args ...any) {
		problems = append(problems, newProblem(kind, s.Name, format, args...))
	}
	if i := slices.IndexFunc(s.Inputs, func(in Input) bool { return in.Waiting != "" }); i >= 0 {
		add(RegistryDown, "%s is waiting, and nothing is lost: %s", s.Name, s.Inputs[i].Waiting)
	}
	beyondLimit := s.Rejected[ReasonTooManySymbols]
	switch broken := s.AllRejected() - beyondLimit; {
	case len(s.Topics) == 0:
		add(NoTopic, "no topic matches %s yet; check the name, and this user's right to describe and read it", s.Name)
	case !s.Mapped && s.Sample != nil:
		problems = append(problems, s.noPrices())
	case broken >= 10 && float64(broken) > notableShare*float64(s.Messages):
		add(ManyRejected, "%s of the %s of %s were rejected; the latest because %s",
			humanize.Count(broken), humanize.Counted(s.Messages, "message"), s.Name, s.LastRejection)
	}
	if beyondLimit > 0 {
		add(TooManySymbols, "%s has more symbols than limits.symbols, so %s were rejected; narrow the books' y, or raise the limit",
			s.Name, humanize.Counted(beyondLimit, "message"))
	}
	return problems
}

func (s *Source) noPrices() Problem {
	cause := "the mapping matches nothing"
	if s.LastRejection != "" {
		cause = s.LastRejection
	}
	fix := "name their feed, or write a mapping for these fields"
	if s.Sample.Feed != "" {
		fix = fmt.Sprintf("they look like those of --feed %s", s.Sample.Feed)
	}
	p := newProblem(NoPrices, s.Name, "no price in %s of %s: %s; %s", humanize.Counted(s.Unmatched+s.AllRejected(), "message"), s.Name, cause, fix)
	p.Sample = s.Sample
	return p
}

func (f *Feed) bookProblems(b *Book) (problems []Problem) {
	add := func(kind, format string, args ...any) {
		p := newProblem(kind, b.Name, "book %s: %s", b.Name, fmt.Sprintf(format, args...))
		p.Book = b.Name
		problems = append(problems, p)
	}
	seen := f.symbolsWhere(func(s *Symbol) bool { return s.Prices > 0 })
	unwanted := f.unwanted()
	switch hasX := slices.Contains(seen, b.X); {
	case !hasX && len(seen)+len(unwanted) > 0:
		add(NoX, "its X, %s, has had no price; the feed has %s", b.X, some(append(seen, unwanted...)))
	case b.Members == 0 && b.Rows > 0 && len(unwanted) > 0:
		add(NoMembers, "y matches no symbol; the feed has %s", some(unwanted))
	case b.Members == 0 && b.Rows > 1:
		add(NoMembers, "no other symbol has had a price in the same interval as %s", b.X)
	}
	if b.RefusedBars > 0 {
		add(TooManySymbols, "it has more symbols than limits.symbols, so %s were left out; narrow y, or raise the limit",
			humanize.Counted(b.RefusedBars, "bar"))
	}
	if len(b.Unpriced) > 0 && b.Rows > 1 {
		add(Unpriced, "its figures leave out %s, held but with too few prices; check the symbols against the feed's, and y", some(b.Unpriced))
	}
	if h := b.Hold; h != nil && h.Overdue {
		add(HeldOpen, "the interval of %s has been held open since %s by %s; check that partition's lag, and the times of its prices",
			humanize.Time(h.Interval), humanize.Time(h.Since.Truncate(time.Second)), some(h.Inputs))
	}
	if sparse := f.symbolsWhere(func(s *Symbol) bool { return s.Books[b.Name].TooFine }); len(sparse) > 0 {
		add(TooFine, "an interval of %s is too fine for %s; with under %d prices an interval, dependence reads too low, so raise every",
			humanize.Duration(b.Every), some(sparse), enoughUpdates)
	}
	return problems
}

func (f *Feed) symbolsWhere(is func(*Symbol) bool) (names []string) {
	for i := range f.Symbols {
		if is(&f.Symbols[i]) {
			names = append(names, f.Symbols[i].Name)
		}
	}
	return names
}

func (f *Feed) unwanted() (names []string) {
	for _, source := range f.Sources {
		for _, in := range source.Inputs {
			names = append(names, in.Unwanted...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// some lists the first few names.
func some(names []string) string {
	const shown = 5
	var quoted []string
	for _, name := range names[:min(shown, len(names))] {
		quoted = append(quoted, humanize.Name(name))
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %s more", strings.Join(quoted, ", "), humanize.Count(len(names)-shown))
	}
	return strings.Join(quoted, ", ")
}
