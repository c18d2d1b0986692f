package config_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cotail/internal/config"
)

const oneSource = "sources: [{topic: md.*, grace: 5s}]\n"

func TestABookTakesItsDefaultsFromXAndFromItsSource(t *testing.T) {
	c, err := loadText(t, oneSource+`books:
  - {x: SPY, every: 5min}
  - {name: desk, x: SPY, y: "XL?", every: 1d, pairs: false, grace: 0s, idle_after: 1m, topics: md.trades}
`, config.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []struct {
		name                    string
		every, grace, idleAfter time.Duration
		pairs                   bool
	}{{"SPY", 5 * time.Minute, 5 * time.Second, 10 * time.Second, true}, {"desk", 24 * time.Hour, 0, time.Minute, false}} {
		b := &c.Books[i]
		grace, idleAfter := b.TimingOf(&c.Sources[0])
		if b.Name != want.name || time.Duration(b.Every) != want.every || grace != want.grace || idleAfter != want.idleAfter || b.FeedsPairs() != want.pairs {
			t.Errorf("book %d is %+v with grace %v and idle_after %v, want %+v", i, b, grace, idleAfter, want)
		}
	}
}

func TestWrongBooksAreRefusedWithTheirLine(t *testing.T) {
	for books, want := range map[string]string{
		`{every: 1m}`:                              "line 2: books[0].x: is missing",
		`{x: "SP*", every: 1m}`:                    "is a pattern",
		`{x: SPY}`:                                 "books[0].every: is missing",
		`{x: SPY, every: 60}`:                      "not an interval",
		`{x: SPY, every: 1w}`:                      "not an interval",
		`{x: SPY, every: 1m, y: []}`:               "y: is empty",
		`{x: SPY, every: 1m, grace: -1s}`:          "grace: -1s is out of range",
		`{x: SPY, every: 1m, topics: fx}`:          "no source reads",
		`{x: SPY, every: 1m, name: "a\n"}`:         "printable",
		`{x: SPY, every: 1m}, {x: SPY, every: 5m}`: "also the name of books[0]",
		`{x: BTC, every: 1m, y: "*-USDT"}, {name: b, x: BTC, every: 5m, y: "ETH-*"}`: `both feed the pair "BTC/ETH-USDT"`,
	} {
		_, err := loadText(t, oneSource+"books: ["+books+"]", config.Settings{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", books, err, want)
		}
	}
}

func TestTheServiceNeedsBothSourcesAndBooks(t *testing.T) {
	const book = "books: [{x: SPY, every: 1m}]\n"
	const ticksAsBars = "kafka: {topics: {ticks: cotail.bars}}\n"
	for text, want := range map[string]string{
		ticksAsBars:                             "",
		oneSource + book:                        "",
		oneSource:                               "no book takes",
		book:                                    "no prices to read",
		book + "sources: {topic: cotail.ticks}": "cotail's own ticks topic",
		oneSource + book + ticksAsBars:          "also the ticks topic",
	} {
		c, err := loadText(t, text, config.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		err = c.CheckLive()
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
}

func TestFlagsMakeABookOrChangeTheFiles(t *testing.T) {
	c := &config.Config{}
	flags := config.BookFlags{Prices: []string{"md.trades"}, Feed: "binance", X: "SPY", Every: "1m", Positions: "p.csv"}
	if err := flags.Apply(c); err != nil {
		t.Fatal(err)
	}
	if b := c.Books[0]; b.Name != "SPY" || !b.Y.Match("TLT") || !filepath.IsAbs(b.Positions) || c.Sources[0].Feed != "binance" {
		t.Errorf("the flags gave %+v and %+v", c.Books, c.Sources)
	}

	c, _ = loadText(t, oneSource+"books: [{name: desk, x: SPY, every: 1m, y: TLT}]", config.Settings{})
	flags = config.BookFlags{Every: "5m"}
	if err := flags.Apply(c); err != nil || len(c.Books) != 1 || c.Books[0].Every.String() != "5m" {
		t.Errorf("--every gave %+v, %v", c.Books, err)
	}
	flags = config.BookFlags{X: "SPY", Every: "1h"}
	if err := flags.Apply(c); err == nil || !strings.Contains(err.Error(), "both feed") {
		t.Errorf("a second book for SPY/TLT gave %v", err)
	}
}

func TestAMissingFlagIsNamed(t *testing.T) {
	topic := []string{"md.trades"}
	for want, flags := range map[string]config.BookFlags{
		"--x: is missing":      {Prices: topic},
		"--every: is missing":  {Prices: topic, X: "SPY"},
		"--prices: is missing": {X: "SPY", Every: "1m"},
		"--feed: says how":     {Feed: "binance"},
		"--idle-after: 0s":     {Prices: topic, X: "SPY", Every: "1m", Timing: config.Timing{IdleAfter: new(time.Duration)}},
	} {
		err := flags.Apply(&config.Config{})
		if _, isFlag := errors.AsType[*config.FlagError](err); !isFlag || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
