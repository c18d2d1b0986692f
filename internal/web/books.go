package web

import (
	"cmp"
	"io"
	"net/http"
	"slices"
	"time"

	"cotail/alerts"
	"cotail/internal/format/humanize"
	"cotail/internal/prices/health"
	"cotail/internal/web/cache"
	"cotail/internal/web/view"
)

// A bookState is where a book of the config stands.
type bookState struct {
	Book
	status health.Book        // zero until its owner has given one
	latest cache.BookEstimate // its Estimate is nil if there is none to show
	firing []*view.Episode    // the worst first
}

// books joins the config's books with their statuses and estimates, in order of name.
func (d *Dashboard) books(configured []Book, feed *health.Feed) []bookState {
	books := make([]bookState, len(configured))
	for i, c := range configured {
		b := bookState{Book: c, latest: d.cache.Books.Latest(c.Name)}
		if at := slices.IndexFunc(feed.Books, func(s health.Book) bool { return s.Name == c.Name }); at >= 0 {
			b.status = feed.Books[at]
		}
		if b.latest.Estimate != nil && b.hasStartedAgain() {
			b.latest = cache.BookEstimate{}
		}
		books[i] = b
	}
	slices.SortFunc(books, func(a, b bookState) int { return cmp.Compare(a.Name, b.Name) })
	return books
}

// hasStartedAgain reports whether the last estimate is from before a change of the
// config that emptied the window.
func (b *bookState) hasStartedAgain() bool {
	return b.latest.X != b.X || b.filling() && b.status.Closed.After(b.latest.Time)
}

func (b *bookState) filling() bool { return b.status.Filled < b.status.Window }

// mayRead reports whether the book reads a topic of the source, or that has none yet.
func (b *bookState) mayRead(source *health.Source) bool {
	return len(source.Topics) == 0 || slices.ContainsFunc(source.Topics, b.Reads)
}

// openAlerts returns the alerts that the latest estimate names, as episodes.
func (b *bookState) openAlerts() []view.Episode {
	if b.latest.Estimate == nil {
		return nil
	}
	var episodes []view.Episode
	for _, open := range b.latest.Firing {
		a := alerts.Alert{
			ID: open.ID, Pair: b.Name, Book: b.Name, Rule: open.Rule, When: open.When, State: alerts.Firing,
			Severity: open.Severity, Time: open.Time, Since: open.Since, Members: open.Members,
		}
		a.Describe(open.Headline, "")
		episodes = append(episodes, view.Episode{Alert: a, Withheld: open.Withheld})
	}
	return episodes
}

func (s *snapshot) findBook(name string) *bookState {
	if i := slices.IndexFunc(s.books, func(b bookState) bool { return b.Name == name }); i >= 0 {
		return &s.books[i]
	}
	return nil
}

// mostUrgentBook returns the book with the worst alert, or else the first that has an estimate.
func (s *snapshot) mostUrgentBook() *bookState {
	urgency := func(b *bookState) int {
		switch {
		case b.firing != nil:
			return 1 + rank(b.firing[0])
		case b.latest.Estimate != nil:
			return 1
		}
		return 0
	}
	most := &s.books[0]
	for i := range s.books {
		if b := &s.books[i]; urgency(b) > urgency(most) {
			most = b
		}
	}
	return most
}

// isOld reports whether a book's next tick is long overdue. The minute allows for
// grace and idle partitions.
func (s *snapshot) isOld(b *bookState) bool {
	return b.latest.Estimate != nil && s.taken.Sub(b.lastTickEnd()) > 3*b.Every+time.Minute
}

func (b *bookState) lastTickEnd() time.Time { return b.latest.Time.Add(b.Every) }

func (s *snapshot) describeOld(b *bookState) string {
	cause := "The market is closed, or the prices of " + b.X + " have stopped."
	if s.taken.Sub(b.latest.Arrived) < time.Minute {
		cause = "The monitor is reading history or a backlog."
	}
	return "the last tick ended " + s.age(b.lastTickEnd()) + ". " + cause
}

// bookBadge sums a book up. It is calm only on a recent estimate.
func (s *snapshot) bookBadge(b *bookState) view.Cell {
	switch {
	case b.firing != nil:
		return firingState(b.firing)
	case b.latest.Estimate == nil && b.filling() && b.status.Rows > 0:
		return view.Cell{Text: "Filling", Badge: view.Muted, Detail: humanize.Count(b.status.Filled) + " of " + humanize.Count(b.status.Window)}
	case b.latest.Estimate == nil:
		return view.Cell{Text: "Waiting for prices", Badge: view.Muted}
	case s.isOld(b):
		return view.Cell{Text: "No recent prices", Badge: view.Caution}
	case b.latest.Detector >= view.NearFiring:
		return view.Cell{Text: "Near firing", Badge: view.Caution}
	}
	return view.Cell{Text: "No alert", Badge: view.Calm}
}

func (d *Dashboard) booksJSON(w io.Writer, _ *http.Request) (int, error) {
	feed := d.control.Feed()
	var messages [][]byte
	for _, b := range d.books(d.control.Operations().Books, &feed) {
		if b.latest.Estimate != nil {
			messages = append(messages, b.latest.Message)
		}
	}
	return writeArray(w, messages)
}
