package web

import (
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
)

// Beyond maxConnections only health checks are answered, so that too many
// readers cannot fail a liveness probe. Beyond twice that, connections are closed.
const maxConnections = 256

// contentPolicy lets a page load the dashboard's own files and nothing else.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// NewServer returns a server that opens routes to those whom access admits at the
// time. Health checks are open to all.
func NewServer(routes http.Handler, access func() Access, log *zap.Logger) *http.Server {
	g := &guard{routes: routes, access: access}
	return &http.Server{
		Handler:           g,
		ConnState:         g.count,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      time.Minute,
		IdleTimeout:       30 * time.Second,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          zap.NewStdLog(log),
	}
}

type guard struct {
	routes      http.Handler
	access      func() Access
	connections atomic.Int64
}

func (g *guard) count(c net.Conn, state http.ConnState) {
	if state == http.StateNew && g.connections.Add(1) > 2*maxConnections {
		_ = c.Close() // the server notices, and reports it closed
	} else if state == http.StateClosed {
		g.connections.Add(-1)
	}
}

func refuseAsBusy(w http.ResponseWriter) {
	w.Header().Set("Connection", "close")
	w.Header().Set("Retry-After", "5")
	http.Error(w, "The monitor has too many readers; try again shortly.", http.StatusServiceUnavailable)
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	access, header := g.access(), w.Header()
	header.Set("Content-Security-Policy", contentPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin") // with no-referrer, a form's Origin would be null
	header.Set("Cache-Control", "no-store")
	reads := r.Method == http.MethodGet || r.Method == http.MethodHead
	switch {
	case reads && (r.URL.Path == "/healthz" || r.URL.Path == "/readyz"):
		g.routes.ServeHTTP(w, r)
	case g.connections.Load() > maxConnections:
		refuseAsBusy(w)
	case reads && access.admitReader(w, r), !reads && access.admitWriter(w, r):
		g.routes.ServeHTTP(w, r)
	}
}
