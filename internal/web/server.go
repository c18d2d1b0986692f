package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"slices"
	"strings"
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

// Access says who may use the server.
type Access struct {
	Secrets    []string                      // a reader must give one, unless there are none
	AllowsHost func(hostAndPort string) bool // checks the Host header
}

// NewServer returns a server that gives read-only access to routes, for those
// whom access admits at the time. Health checks are open to all.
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
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cache-Control", "no-store")
	switch {
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		header.Set("Allow", "GET, HEAD")
		http.Error(w, "The monitor is read-only.", http.StatusMethodNotAllowed)
	case r.URL.Path == "/healthz" || r.URL.Path == "/readyz":
		g.routes.ServeHTTP(w, r)
	case g.connections.Load() > maxConnections:
		refuseAsBusy(w)
	case len(access.Secrets) > 0 && !access.authorized(r):
		header.Set("WWW-Authenticate", `Basic realm="cotail", charset="UTF-8"`)
		http.Error(w, "Give the dashboard's password with any user name, or its token.", http.StatusUnauthorized)
	case !access.AllowsHost(r.Host):
		http.Error(w, "The monitor does not answer to this host name. Use localhost, or set http.public_url.", http.StatusForbidden)
	default:
		g.routes.ServeHTTP(w, r)
	}
}

// authorized takes either secret in either scheme, so that a browser, which can
// only ask for a password, also gets in where there is only a token.
func (a Access) authorized(r *http.Request) bool {
	_, given, _ := r.BasicAuth()
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		given = token
	}
	return slices.ContainsFunc(a.Secrets, func(secret string) bool { return matches(given, secret) })
}

// matches compares digests, so that its time tells nothing of the secret.
func matches(given, secret string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(secret))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1 && secret != ""
}
