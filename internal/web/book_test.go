package web

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/engine/book"
	"cotail/internal/kafka"
	"cotail/internal/marketdata/returns"
	"cotail/internal/marketdata/simulate"
	"cotail/internal/prices/health"
)

// A bookRun is how a fixture's book is played.
type bookRun struct {
	limit  float64       // on the shortfall; 0 is none
	ago    time.Duration // since its last tick
	warmUp bool
	silent bool // its alerts are no longer in the topic
}

// addBook puts a book in the config. It reads the topic of its own name.
func (f *fixture) addBook(name string) {
	reads := func(topic string) bool { return topic == name }
	f.operations.Books = append(f.operations.Books, Book{Name: name, X: "SPY", Every: time.Minute, Reads: reads})
}

// playBook gives a book of two members some more minutes than fill its window,
// and returns its last estimate.
func (f *fixture) playBook(name string, run bookRun) *book.Estimate {
	const ticks = 260
	must := func(err error) {
		if err != nil {
			f.t.Fatal(err)
		}
	}
	f.addBook(name)
	settings := book.Settings{Config: estimators.DefaultConfig(200), X: "SPY", Rules: []book.Rule{}}
	if run.limit > 0 {
		settings.Rules = []book.Rule{{Name: "limit", When: "book_es", Severity: alerts.Critical, Threshold: run.limit, Clear: run.limit}}
	}
	b, err := book.New(name, settings)
	must(err)
	_, err = b.SetPositions([]book.Position{{Symbol: "A", Value: 2e6}, {Symbol: "B", Value: 1e6}, {Symbol: "UNQUOTED", Value: 5}})
	must(err)

	market := simulate.New(simulate.Spec{Seed: 1, Series: 3, Volatility: 0.01, Before: simulate.Dependence{Copula: simulate.T, Rho: 0.5}})
	aligner, prices := returns.Aligner{X: "SPY"}, []float64{100, 100, 100}
	end := time.Now().Truncate(time.Minute).Add(-run.ago)
	for i := range ticks {
		interval := returns.Interval{Start: end.Add(time.Duration(i-ticks) * time.Minute).UnixNano()}
		for j, move := range market.Next() {
			prices[j] *= math.Exp(move)
			interval.Bars = append(interval.Bars, returns.Bar{Symbol: []string{"A", "B", "SPY"}[j], Price: prices[j]})
		}
		row, _ := aligner.Next(interval)
		row.WarmUp = run.warmUp
		out, err := b.Step(row)
		must(err)
		if out.Estimate != nil {
			f.publishBook(out.Estimate, time.Now().Add(-run.ago))
		}
		for _, a := range out.Alerts {
			if !run.silent {
				f.publish(a)
			}
		}
	}
	return b.Latest()
}

func (f *fixture) publishBook(e *book.Estimate, at time.Time) {
	message, err := json.Marshal(e)
	if err != nil {
		f.t.Fatal(err)
	}
	f.cache.Books.Add([]kafka.Record{{Value: message, Time: at}})
}

func TestFrontPageIsTheMostUrgentBook(t *testing.T) {
	f := newFixture(t)
	f.play("SPY/A", 600, 0.5, 0)
	f.open("", 200, "Pairs watched")

	f.addBook("a waits")
	f.playBook("b is calm", bookRun{})
	f.open("", 200, "b is calm · cotail", "No alert")

	const name = "c <&> fires"
	e := f.playBook(name, bookRun{limit: 1000})
	d := f.open("", 200, "(1 firing) "+name, "Firing · critical", "has passed its limit of 1,000", "comes most from A and B",
		book.FormatFigure("book_es", float64(e.ES)), "want of prices: UNQUOTED", "Tail dependence on SPY, by member")
	f.open(d.links["A"], 200, "SPY/A · cotail")
	if link, ok := d.links["B"]; ok {
		t.Errorf("B has no pair, yet links to %s", link)
	}
	f.open(f.open("alerts", 200, "Book or pair").links[name], 200, name+" · cotail")
	f.open(bookPath("b is calm")+"&last=5m", 200, "b is calm · cotail", "5 minutes")
	f.open(bookPath("other"), 404, "No such book")
	for _, path := range []string{"pairs", "?q=spy", "?sort=-tdc", "?page=1"} {
		f.open(path, 200, "Pairs watched")
	}
}

func TestABookAndAPairOfOneNameKeepTheirOwnAlerts(t *testing.T) {
	f := newFixture(t)
	f.play("same", 600, 0.5, 0)
	f.playBook("same", bookRun{limit: 1000})
	f.open(pairPath("same"), 200, "No alert", "This pair has had no recent alert")

	f = newFixture(t)
	f.play("same", 800, 0, 650)
	f.playBook("same", bookRun{})
	f.open("", 200, "No alert", "1 pair firing", "This book has had no recent alert")
}

func TestABookIsNotCalmOnOldFigures(t *testing.T) {
	f := newFixture(t)
	e := f.playBook("b", bookRun{ago: 3 * time.Hour})
	e.Seq++ // new positions, just now
	f.publishBook(e, time.Now())
	f.open("", 200, "No recent prices", "arrived 3 h ago", "the prices of SPY have stopped")
	f.open("feed", 200, "No recent prices", "Book b: the last tick ended 3 h ago")

	e.Seq, e.Time = 0, e.Time.Add(time.Minute)
	f.publishBook(e, time.Now())
	f.open("", 200, "No recent prices", "reading history or a backlog")
}

func TestABookShowsAlertsThatAreNotInTheTopic(t *testing.T) {
	f := newFixture(t)
	f.playBook("old", bookRun{limit: 1000, silent: true})
	f.playBook("warm", bookRun{limit: 1000, warmUp: true})
	f.open(bookPath("old"), 200, "(2 firing)", "has passed its limit")
	f.open(bookPath("warm"), 200, "from warm-up history", "no one has been told")
}

func TestABookCanBeMuted(t *testing.T) {
	f := newFixture(t)
	f.operations.Writable = true
	f.playBook("b", bookRun{limit: 1000})
	if link := f.open("", 200).links["Mute…"]; link != "mutes?pattern=b" {
		t.Errorf("the link is %q", link)
	}
	f.mux.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/mutes?pattern=b&for=1h", nil))
	f.open("", 200, "Its alerts are muted until", "matches 1 book, 1 firing")
}

func TestABookWithNoEstimateSaysWhy(t *testing.T) {
	f := newFixture(t)
	f.addBook("b")
	f.feed.Sources = []health.Source{{Name: "b"}}
	f.open("", 200, "Waiting for the first price", "No topic matches b yet")
	f.open("pairs", 200, "A book's pairs appear here")

	f.feed.Sources = []health.Source{
		{Name: "b", Topics: []string{"b"}, Counts: health.Counts{Messages: 7, Mapped: true}}, unreadSource("another"),
	}
	if d := f.open("", 200, "Its sources have had 7 messages"); strings.Contains(d.text, "another") {
		t.Errorf("it tells of a source that it does not read: %s", d.text)
	}
	f.feed.Sources = []health.Source{unreadSource("b")}
	f.open("", 200, "No price in 30 messages of b", `{"px":"<1>"}`, "px|")

	f.feed.Books = []health.Book{{Name: "b", Rows: 71, Members: 2, Filled: 40, Window: 1000}}
	f.open("", 200, "40 of 1,000 ticks", "16 hours more")

	f.feed.Books[0].Filled, f.feed.Books[0].ES, f.feed.Books[0].VaR = 1000, new(3000.0), new(2000.0)
	f.publish(alerts.Alert{ID: "1", Pair: "b", Book: "b", Rule: "limit", State: alerts.Firing, Severity: alerts.Critical})
	f.open("", 200, "read no recent estimate", "shortfall of 3,000", "limit (critical) has been firing")
}

func TestBooksAPIGivesTheLatestEstimateOfEachBookInForce(t *testing.T) {
	f := newFixture(t)
	check := func(want ...*book.Estimate) {
		t.Helper()
		var messages []string
		for _, e := range want {
			message, _ := json.Marshal(e)
			messages = append(messages, string(message))
		}
		if got, want := f.get("api/books", 200), "["+strings.Join(messages, ",\n")+"]\n"; got != want {
			t.Errorf("got  %swant %s", got, want)
		}
	}
	check()
	z, a := f.playBook("z", bookRun{}), f.playBook("a", bookRun{})
	f.cache.Books.Add([]kafka.Record{{Value: []byte("not JSON")}, {Value: []byte(`{"book":"a"}`)}, {}})
	check(a, z)

	// A status from before the window was full is only late. A later one is of a new window.
	f.feed.Books = []health.Book{{Name: "z", Filled: 199, Window: 200, Closed: z.Time}}
	check(a, z)
	f.feed.Books[0].Closed = z.Time.Add(time.Minute)
	check(a)

	f.feed.Books, f.operations.Books[1].X = nil, "QQQ"
	check(z)
	f.operations.Books = nil
	check()
}

func BenchmarkPageOfABookOf500(b *testing.B) {
	f := &fixture{}
	f.mount()
	f.addBook("b")
	e := book.Estimate{Book: "b", X: "SPY", P: 0.01, ES: 1e6, Realised: book.Realised{Loss: 1, VaRBefore: 2, ESBefore: 3}}
	for i := range 500 {
		e.Members = append(e.Members, book.Member{Symbol: fmt.Sprint("S", i), TDC: 0.3})
		e.Contributions = append(e.Contributions, book.Contribution{Symbol: fmt.Sprint("S", i), Value: 1e5, ES: 2000})
	}
	for i := range 1000 {
		e.Time = firstDay.AddDate(0, 0, i)
		f.publishBook(&e, e.Time)
	}
	for b.Loop() {
		f.mux.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/", nil))
	}
}
