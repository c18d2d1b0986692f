// Package web serves the dashboard and its JSON, and guards every route of the
// service.
//
// Pages are whole HTML documents that work without a script. The one script
// fetches the open page again every second, and applies what has changed.
package web

import (
	"bytes"
	"compress/gzip"
	"context"
	"embed"
	"html/template"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"cotail/internal/engine"
	"cotail/internal/web/cache"
	"cotail/internal/web/view"
	"cotail/internal/web/view/bookpage"
	"cotail/stream"
)

//go:embed static *.html
var files embed.FS

var pages = template.Must(bookpage.Templates().ParseFS(files, "*.html"))

// A Monitor is what the dashboard needs of a [stream.Monitor].
type Monitor interface {
	Pairs() []stream.PairStatus
	Progress() stream.Progress
	Engine(ctx context.Context, pair string) (*engine.Engine, error)
	Ready() error
}

// A Dashboard shows a monitor's books and pairs, with the history and alerts in a cache.
type Dashboard struct {
	monitor      Monitor
	control      Control
	cache        *cache.Cache
	tickTopic    string
	scatters     *scatters
	lastRead     atomic.Int64 // Unix seconds
	nextLagCheck time.Time    // used only by the caller of ThrottleOnLag

	// rendering lets one request work at a time, so that readers, however many,
	// take at most one core from the ticks.
	rendering    chan struct{}
	lastSnapshot *snapshot   // guarded by rendering
	outdated     atomic.Bool // a request has changed something since lastSnapshot
}

// New returns a Dashboard, which needs [Dashboard.Run] for its scatter plots.
func New(monitor Monitor, control Control, c *cache.Cache, tickTopic string) *Dashboard {
	return &Dashboard{
		monitor: monitor, control: control, cache: c, tickTopic: tickTopic,
		scatters: newScatters(monitor), rendering: make(chan struct{}, 1),
	}
}

// Run does the dashboard's slow work until ctx ends.
func (d *Dashboard) Run(ctx context.Context) { d.scatters.run(ctx) }

const htmlType, jsonType = "text/html; charset=utf-8", "application/json"

// Mount adds the dashboard's routes to mux.
func (d *Dashboard) Mount(mux *http.ServeMux) {
	mux.Handle("GET /{$}", d.serve(htmlType, d.front))
	mux.Handle("GET /book", d.serve(htmlType, d.book))
	mux.Handle("GET /feed", d.serve(htmlType, d.feed))
	mux.Handle("GET /pairs", d.serve(htmlType, d.overview))
	mux.Handle("GET /pair", d.scatters.await(d.serve(htmlType, d.pair)))
	mux.Handle("GET /alerts", d.serve(htmlType, d.alerts))
	mux.Handle("GET /mutes", d.serve(htmlType, d.mutes))
	mux.HandleFunc("POST /mutes", d.changeMutes)
	mux.Handle("GET /api/books", d.serve(jsonType, d.booksJSON))
	mux.Handle("GET /api/feed", d.serve(jsonType, d.feedJSON))
	mux.Handle("GET /api/pairs", d.serve(jsonType, d.pairsJSON))
	mux.Handle("GET /api/pairs.csv", d.serve("text/csv; charset=utf-8", d.pairsCSV))
	mux.Handle("GET /api/alerts", d.serve(jsonType, d.alertsJSON))
	mux.Handle("GET /api/mutes", d.serve(jsonType, d.mutesJSON))
	mux.Handle("GET /api/channels", d.serve(jsonType, d.channelsJSON))
	mux.Handle("GET /static/{file}", http.FileServerFS(files))
	mux.HandleFunc("GET /static/style.css", func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "style.css", time.Time{}, strings.NewReader(view.Style))
	})
}

// A renderer writes a response's body and returns its status.
type renderer func(io.Writer, *http.Request) (int, error)

// queueTimeout is how long a request waits for its turn.
const queueTimeout = 15 * time.Second

// serve renders into memory, so that a slow reader holds up no one else.
func (d *Dashboard) serve(contentType string, render renderer) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		d.lastRead.Store(time.Now().Unix())
		waiting, cancel := context.WithTimeout(r.Context(), queueTimeout)
		defer cancel()
		select {
		case d.rendering <- struct{}{}:
		case <-waiting.Done():
			refuseAsBusy(w)
			return
		}
		zipped := strings.Contains(r.Header.Get("Accept-Encoding"), "gzip")
		var body bytes.Buffer
		status, err := d.renderAndRelease(&body, r, render, zipped)
		if err != nil {
			http.Error(w, "The page could not be made: "+err.Error(), http.StatusInternalServerError)
			return
		}
		if zipped {
			w.Header().Set("Content-Encoding", "gzip")
		}
		w.Header().Set("Content-Type", contentType)
		w.WriteHeader(status)
		_, _ = body.WriteTo(w) // the reader has left
	})
}

var gzipWriters = sync.Pool{New: func() any {
	z, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	return z
}}

func (d *Dashboard) renderAndRelease(body io.Writer, r *http.Request, render renderer, zipped bool) (int, error) {
	defer func() { <-d.rendering }()
	if !zipped {
		return render(body, r)
	}
	z := gzipWriters.Get().(*gzip.Writer)
	defer gzipWriters.Put(z)
	z.Reset(body)
	status, err := render(z, r)
	if err != nil {
		return 0, err
	}
	return status, z.Close()
}

// A page is what page.html is given.
type page struct {
	Title    string
	Tab      string // the link of the header that it belongs under
	Firing   int    // pairs and books, for the browser's tab
	Books    int
	Refusal  string   // why a form was refused
	Alarms   []string // why alerts are not reaching people
	Warnings []string
	Content  any
}

func (d *Dashboard) write(w io.Writer, name string, p page) error {
	snap := d.snapshot()
	p.Firing, p.Books, p.Alarms = len(snap.firing), len(snap.books), snap.channelAlarms()
	for i := range snap.books {
		p.Firing += min(len(snap.books[i].firing), 1)
	}
	if err := d.monitor.Ready(); err != nil {
		p.Warnings = append(p.Warnings, "The monitor is not ready, so these figures may be behind: "+err.Error())
	}
	if snap.ConfigProblem != "" {
		p.Warnings = append(p.Warnings, snap.ConfigProblem)
	}
	return pages.ExecuteTemplate(w, name, p)
}
