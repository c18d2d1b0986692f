package web

import (
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"io"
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
	"cotail/internal/marketdata/simulate"
	"cotail/internal/web/cache"
	"cotail/stream"
)

var firstDay = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// A rig is a dashboard on real engines, with no Kafka between them.
type rig struct {
	t         *testing.T
	board     *cache.Board
	dashboard *Dashboard
	mux       *http.ServeMux
	statuses  []stream.PairStatus
	engines   map[string]*engine.Engine
	trouble   error
	owned     []stream.PairStatus
	lag       atomic.Int64
}

func (r *rig) Desk() []stream.PairStatus { return slices.Clone(r.statuses) }
func (r *rig) Ready() error              { return r.trouble }

func (r *rig) Stats() stream.Stats {
	return stream.Stats{Pairs: r.owned, Partitions: []stream.PartitionStats{{Lag: r.lag.Load()}}}
}

func (r *rig) Engine(_ context.Context, pair string) (*engine.Engine, error) {
	if e := r.engines[pair]; e != nil {
		return e, nil
	}
	return nil, errors.New("no such pair")
}

func newRig(t *testing.T) *rig {
	t.Helper()
	r := &rig{t: t, engines: map[string]*engine.Engine{}}
	r.restart()
	return r
}

// restart leaves the dashboard with nothing from the topics.
func (r *rig) restart() {
	r.board, r.mux = cache.New(), http.NewServeMux()
	dashboard := New(r, r.board, "my.ticks")
	dashboard.Mount(r.mux)
	r.dashboard = dashboard
	var running sync.WaitGroup
	running.Go(func() { dashboard.Run(r.t.Context()) })
	r.t.Cleanup(running.Wait)
}

// play gives a pair daily ticks of the given correlation, which from the tick
// breakAt, if that is not 0, is close to 1.
func (r *rig) play(pair string, ticks int, rho float64, breakAt int) {
	e, err := engine.New(pair, engine.Settings{Config: estimators.DefaultConfig(500), FalseAlarmEvery: 1e6})
	if err != nil {
		r.t.Fatal(err)
	}
	market := simulate.New(simulate.Spec{Seed: 1, Series: 2, Volatility: 0.01, ChangeAt: breakAt,
		Before: simulate.Dependence{Copula: simulate.Gaussian, Rho: rho}, After: simulate.Dependence{Copula: simulate.T, Rho: 0.99}})
	for i := range ticks {
		returns := market.Next()
		out, err := e.Step(engine.Tick{Pair: pair, Time: firstDay.AddDate(0, 0, i), X: returns[0], Y: returns[1]})
		if err != nil {
			r.t.Fatal(err)
		}
		if out.Reading != nil {
			r.board.AddEstimates([]stream.Record{{Key: []byte(pair), Value: out.Reading.AppendJSON(nil), Time: time.Now()}})
		}
		for _, a := range out.Alerts {
			r.publish(a)
		}
	}
	r.engines[pair] = e
	r.statuses = append(r.statuses, stream.PairStatus{Pair: pair, Arrived: time.Now().Add(-3 * time.Hour), Status: e.Status()})
}

func (r *rig) publish(a alerts.Alert) {
	message, err := json.Marshal(a)
	if err != nil {
		r.t.Fatal(err)
	}
	r.board.Alerts.Add([]stream.Record{{Value: message}})
}

func (r *rig) get(path string, status int) string {
	r.t.Helper()
	r.dashboard.shared = nil
	request, response := httptest.NewRequest(http.MethodGet, "/"+path, nil), httptest.NewRecorder()
	request.Header.Set("Accept-Encoding", "gzip")
	r.mux.ServeHTTP(response, request)
	unzipped, err := gzip.NewReader(response.Body)
	if err != nil || response.Code != status {
		r.t.Fatalf("%s: status %d, %v: %s", path, response.Code, err, response.Body)
	}
	body, err := io.ReadAll(unzipped)
	if err != nil {
		r.t.Fatal(err)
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

func (r *rig) open(path string, status int, wantTexts ...string) document {
	r.t.Helper()
	root, err := html.Parse(strings.NewReader(r.get(path, status)))
	if err != nil {
		r.t.Fatal(err)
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
			r.t.Errorf("%s lacks %q in %s", path, want, d.text)
		}
	}
	return d
}

func smallDesk(t *testing.T) *rig {
	t.Helper()
	r := newRig(t)
	r.play("a/filling", 130, 0.5, 0)
	r.play("b/close", 800, 0.9, 0)
	r.play("c/apart", 800, 0, 0)
	r.play("d/breaks", 800, 0, 650)
	return r
}
