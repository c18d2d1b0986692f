package web

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"

	"cotail/internal/format/humanize"
	"cotail/internal/prices/health"
	"cotail/internal/web/view"
	"cotail/internal/web/view/bookpage"
)

// alertsOnBook is how many of a book's alerts are listed. All are drawn.
const alertsOnBook = 10

type bookPage struct {
	Books    []bookCard // all of them, if there are several
	Name     string
	State    view.Cell
	Pairs    *view.Cell // those that are firing, in any book or none
	MuteLink string
	Lead     string
	Notices  []string
	Problems []health.Problem

	Page    *bookpage.Page // nil without an estimate
	Periods []choice
	Waiting *waitingBook // in its place

	Alerts   view.Table
	Delivery delivery
}

// A bookCard is a link to one of several books.
type bookCard struct {
	choice
	State     view.Cell
	Shortfall string
}

// A waitingBook says why a book has no estimate to show.
type waitingBook struct {
	Banners     []view.Banner
	Title, Text string
	Filled      *float64
	WarmUp      string // the command that fills its window
}

// front serves the most urgent book, or the pairs if there is no book. A search
// or an order is always one of the pairs.
func (d *Dashboard) front(w io.Writer, r *http.Request) (int, error) {
	snap, query := d.snapshot(), r.URL.Query()
	if len(snap.books) == 0 || query.Has("q") || query.Has("sort") || query.Has("page") {
		return d.overview(w, r)
	}
	return http.StatusOK, d.writeBook(w, snap, snap.mostUrgentBook(), query)
}

func (d *Dashboard) book(w io.Writer, r *http.Request) (int, error) {
	snap, query := d.snapshot(), r.URL.Query()
	b := snap.findBook(query.Get("name"))
	if b == nil {
		return http.StatusNotFound, d.write(w, "unknown book", page{Title: "No such book", Content: query.Get("name")})
	}
	return http.StatusOK, d.writeBook(w, snap, b, query)
}

func (d *Dashboard) writeBook(w io.Writer, snap *snapshot, b *bookState, query url.Values) error {
	var episodes []view.Episode
	for _, e := range snap.episodes {
		if e.Book == b.Name {
			episodes = append(episodes, e)
		}
	}
	content := bookPage{
		Books: snap.bookCards(b), Name: b.Name, State: snap.bookBadge(b), Pairs: snap.firingPairs(),
		Lead: snap.bookLead(b), Notices: snap.bookNotices(b), Problems: snap.problemsOf(b),
		Alerts: view.AlertTable(episodes[:min(len(episodes), alertsOnBook)], nil), Delivery: snap.delivery(),
	}
	content.Alerts.Title, content.Alerts.Empty = "", "This book has had no recent alert."
	if snap.Writable {
		content.MuteLink = mutePath(b.Name)
	}
	if b.latest.Estimate == nil {
		content.Waiting = snap.waitingBook(b)
		content.Waiting.Banners = bookpage.Banners(episodes, nil, nil)
	} else {
		shown := bookpage.Book{Latest: b.latest.Estimate, History: d.cache.Books.History(b.Name), Episodes: episodes, Link: snap.memberLink(b)}
		shown.From, content.Periods = choosePeriod(shown.History.Times(), query)
		content.Page = new(shown.Page())
		content.Page.Risk.Readout, content.Page.Heat.Readout = true, true
	}
	return d.write(w, "book", page{Title: b.Name, Tab: "books", Content: content})
}

func (s *snapshot) bookCards(current *bookState) []bookCard {
	if len(s.books) < 2 {
		return nil
	}
	cards := make([]bookCard, len(s.books))
	for i := range s.books {
		b := &s.books[i]
		cards[i] = bookCard{choice: choice{b.Name, bookPath(b.Name), b == current}, State: s.bookBadge(b)}
		if e := b.latest.Estimate; e != nil && !math.IsNaN(float64(e.ES)) {
			cards[i].Shortfall = humanize.Money(float64(e.ES))
		}
	}
	return cards
}

// firingPairs keeps a calm book from hiding the pairs' own alerts. It is nil if there are none.
func (s *snapshot) firingPairs() *view.Cell {
	if len(s.firing) == 0 {
		return nil
	}
	tile := s.firingTile()
	return &view.Cell{Text: humanize.Counted(len(s.firing), "pair") + " firing", Detail: tile.Detail, Badge: tile.Tone, Link: "pairs"}
}

func (s *snapshot) bookLead(b *bookState) string {
	e := b.latest.Estimate
	if e == nil {
		return fmt.Sprintf("Its members against %s, with a tick every %s.", b.X, humanize.Duration(b.Every))
	}
	return fmt.Sprintf("%s against %s, with a tick every %s. As of %s, which arrived %s.",
		humanize.Counted(len(e.Members), "member"), b.X, humanize.Duration(b.Every), view.Time(e.Time), s.age(b.latest.Arrived))
}

func (s *snapshot) bookNotices(b *bookState) []string {
	notices := s.muteNotice(b.Name)
	switch {
	case s.isQuiet(b):
		notices = append(notices, fmt.Sprintf("The last tick arrived %s, so these figures are old. Either the market is closed, or %s's prices have stopped.",
			s.age(b.latest.Arrived), b.X))
	case b.latest.Estimate != nil && b.latest.WarmUp:
		notices = append(notices, "These figures are from warm-up history. No one is notified until live prices arrive.")
	}
	return notices
}

// problemsOf returns the feed's problems, less those of other books and those that
// the book's own figures tell of.
func (s *snapshot) problemsOf(b *bookState) []health.Problem {
	var problems []health.Problem
	for _, p := range s.problems {
		ofAnother := p.Book != "" && p.Book != b.Name
		if told := p.Kind == health.Unpriced && b.latest.Estimate != nil; !ofAnother && !told {
			problems = append(problems, p)
		}
	}
	return problems
}

// memberLink links a symbol to its pair with the book's X, if there is one.
func (s *snapshot) memberLink(b *bookState) func(symbol string) string {
	return func(symbol string) string {
		if pair := b.X + "/" + symbol; s.find(pair) != nil {
			return pairPath(pair)
		}
		return ""
	}
}

func (s *snapshot) waitingBook(b *bookState) *waitingBook {
	status := &b.status
	w := &waitingBook{WarmUp: "monitor feed FILE… --prices TOPIC --warm-up"}
	var messages int64
	for i := range s.feed.Sources {
		messages += s.feed.Sources[i].Messages
	}
	switch {
	case status.Window > 0 && !b.filling():
		w.Title, w.WarmUp = "Waiting for the next estimate", ""
		w.Text = "The window is full, but this instance has read no recent estimate. The page appears with the next tick."
		if status.ES != nil && status.VaR != nil {
			w.Text += fmt.Sprintf(" The last had a shortfall of %s and a value at risk of %s.", humanize.Money(*status.ES), humanize.Money(*status.VaR))
		}
	case status.Rows > 0:
		left := float64(status.Window-status.Filled) * b.Every.Seconds()
		w.Title, w.Filled = "Filling the window", new(float64(status.Filled)/float64(max(status.Window, 1)))
		w.Text = fmt.Sprintf("It has %s of %s, from %s so far. Estimates and alerts begin once it is full, after at least %s more of trading.",
			humanize.Count(status.Filled), humanize.Counted(status.Window, "tick"), humanize.Counted(status.Rows, "bar"), humanize.Span(left))
	case messages > 0:
		w.Title = "Waiting for the first bar"
		w.Text = fmt.Sprintf("The sources have had %s, but no interval has closed with a price of %s.", humanize.Counted(messages, "message"), b.X)
	default:
		w.Title, w.Text = "Waiting for the first price", "No message has been read from the sources yet."
	}
	return w
}
