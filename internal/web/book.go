package web

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"slices"

	"cotail/internal/format/humanize"
	"cotail/internal/prices/health"
	"cotail/internal/web/view"
	"cotail/internal/web/view/bookpage"
)

// How many of a book's alerts and holdings are listed. All its alerts are drawn.
const (
	alertsOnBook   = 10
	holdingsOnBook = 200
)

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
		shown := bookpage.Book{
			Latest: b.latest.Estimate, History: d.cache.Books.History(b.Name), Episodes: episodes,
			Link: snap.memberLink(b), MostListed: holdingsOnBook,
		}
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
	if s.isOld(b) {
		notices = append(notices, "These figures are old: "+s.describeOld(b))
	}
	if b.latest.Estimate != nil && b.latest.WarmUp {
		notices = append(notices, "These figures are from warm-up history. No one is notified until live prices arrive.")
	}
	return notices
}

// problemsOf returns the feed's problems that bear on a book, less those that its
// own figures tell of.
func (s *snapshot) problemsOf(b *bookState) []health.Problem {
	return slices.DeleteFunc(slices.Clone(s.problems), func(p health.Problem) bool {
		if p.Book != "" {
			return p.Book != b.Name || p.Kind == health.Unpriced && b.latest.Estimate != nil
		}
		return slices.ContainsFunc(s.feed.Sources, func(source health.Source) bool {
			return source.Name == p.Subject && !b.mayRead(&source)
		})
	})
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
