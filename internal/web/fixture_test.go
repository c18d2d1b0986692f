package web

import (
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/net/html"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/kafka"
	"cotail/internal/marketdata/simulate"
	"cotail/internal/notify/mute"
	"cotail/internal/prices/health"
	"cotail/internal/web/cache"
	"cotail/stream"
)

var firstDay = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// A fixture is a dashboard on real engines, with no Kafka between them.
type fixture struct {
	t         *testing.T
	cache     *cache.Cache
	dashboard *Dashboard
	mux       *http.ServeMux
	statuses  []stream.PairStatus
	engines   map[string]*engine.Engine
	rules     []alerts.Rule // of the pairs yet to be played
	warmUp    bool          // likewise
	notReady  error
	lag       atomic.Int64

	operations Operations        // its Mutes come from store
	store      map[string][]byte // of mutes
	storeDown  error
	feed       health.Feed
}

func (f *fixture) Operations() Operations {
	o := f.operations
	o.Mutes = mute.Decode(f.store)
	return o
}

func (f *fixture) Feed() health.Feed { return f.feed }

func (f *fixture) Load(context.Context, string) (map[string][]byte, error) {
	return f.store, f.storeDown
}

func (f *fixture) Store(_ context.Context, _ string, values map[string][]byte) error {
	maps.Copy(f.store, values)
	return nil
}

func (f *fixture) Pairs() []stream.PairStatus { return slices.Clone(f.statuses) }
func (f *fixture) Ready() error               { return f.notReady }

func (f *fixture) Progress() stream.Progress {
	return stream.Progress{Partitions: []stream.PartitionStats{{Lag: f.lag.Load()}}}
}

func (f *fixture) Engine(_ context.Context, pair string) (*engine.Engine, error) {
	if e := f.engines[pair]; e != nil {
		return e, nil
	}
	return nil, errors.New("no such pair")
}

func newFixture(t *testing.T) *fixture {
	t.Helper()
	f := &fixture{t: t, engines: map[string]*engine.Engine{}, store: map[string][]byte{}}
	f.restart()
	return f
}

func (f *fixture) mount() *Dashboard {
	f.cache, f.mux = cache.New(), http.NewServeMux()
	f.dashboard = New(f, f, f.cache, "my.ticks")
	f.dashboard.Mount(f.mux)
	return f.dashboard
}

// restart leaves the dashboard with nothing from the topics.
func (f *fixture) restart() {
	dashboard := f.mount()
	var running sync.WaitGroup
	running.Go(func() { dashboard.Run(f.t.Context()) })
	f.t.Cleanup(running.Wait)
}

// play gives a pair daily ticks of the given correlation, which from the tick
// breakAt, if that is not 0, is close to 1.
func (f *fixture) play(pair string, ticks int, rho float64, breakAt int) {
	e, err := engine.New(pair, engine.Settings{Config: estimators.DefaultConfig(500), FalseAlarmEvery: 1e6, Rules: f.rules})
	if err != nil {
		f.t.Fatal(err)
	}
	market := simulate.New(simulate.Spec{Seed: 1, Series: 2, Volatility: 0.01, ChangeAt: breakAt,
		Before: simulate.Dependence{Copula: simulate.Gaussian, Rho: rho}, After: simulate.Dependence{Copula: simulate.T, Rho: 0.99}})
	for i := range ticks {
		returns := market.Next()
		out, err := e.Step(engine.Tick{Pair: pair, Time: firstDay.AddDate(0, 0, i), X: returns[0], Y: returns[1], WarmUp: f.warmUp})
		if err != nil {
			f.t.Fatal(err)
		}
		if out.Reading != nil {
			f.cache.AddEstimates([]kafka.Record{{Key: []byte(pair), Value: out.Reading.AppendJSON(nil), Time: time.Now()}})
		}
		for _, a := range out.Alerts {
			f.publish(a)
		}
	}
	f.engines[pair] = e
	f.statuses = append(f.statuses, stream.PairStatus{Pair: pair, Arrived: time.Now().Add(-3 * time.Hour), Status: e.Status()})
}

func (f *fixture) publish(a alerts.Alert) {
	message, err := json.Marshal(a)
	if err != nil {
		f.t.Fatal(err)
	}
	f.cache.Alerts.Add([]kafka.Record{{Value: message}})
}

func (f *fixture) get(path string, status int) string {
	f.t.Helper()
	f.dashboard.lastSnapshot = nil
	request, response := httptest.NewRequest(http.MethodGet, "/"+path, nil), httptest.NewRecorder()
	request.Header.Set("Accept-Encoding", "gzip")
	f.mux.ServeHTTP(response, request)
	unzipped, err := gzip.NewReader(response.Body)
	if err != nil || response.Code != status {
		f.t.Fatalf("%s: status %d, %v: %s", path, response.Code, err, response.Body)
	}
	body, err := io.ReadAll(unzipped)
	if err != nil {
		f.t.Fatal(err)
	}
	return string(body)
}

// A document is a page as a reader meets it.
type document struct {
	text     string
	links    map[string]string // by their text
	pairs    []string          // the texts of the links to pairs, in order
	elements []string
}

func (f *fixture) open(path string, status int, wantTexts ...string) document {
	f.t.Helper()
	root, err := html.Parse(strings.NewReader(f.get(path, status)))
	if err != nil {
		f.t.Fatal(err)
	}
	d := document{links: map[string]string{}}
	var text strings.Builder
	for n := range root.Descendants() {
		if n.Type == html.TextNode {
			text.WriteString(n.Data + "|")
			continue
		}
		d.elements = append(d.elements, n.Data)
		for _, a := range n.Attr {
			if a.Key == "href" && n.Data == "a" {
				d.links[n.FirstChild.Data] = a.Val
				if strings.HasPrefix(a.Val, "pair?") {
					d.pairs = append(d.pairs, n.FirstChild.Data)
				}
			}
		}
	}
	d.text = text.String()
	for _, want := range wantTexts {
		if !strings.Contains(d.text, want) {
			f.t.Errorf("%s lacks %q in %s", path, want, d.text)
		}
	}
	return d
}

func fourPairs(t *testing.T) *fixture {
	t.Helper()
	f := newFixture(t)
	f.play("a/filling", 130, 0.5, 0)
	f.play("b/close", 800, 0.9, 0)
	f.play("c/apart", 800, 0, 0)
	f.play("d/breaks", 800, 0, 650)
	return f
}
