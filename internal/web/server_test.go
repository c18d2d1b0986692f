package web

import (
	"cmp"
	"encoding/base64"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"go.uber.org/zap"

	"cotail/internal/config"
)

func accessOf(h config.HTTP) func() Access {
	access := Access{Secrets: h.Secrets(), AllowsHost: h.AllowsHost, WritePassword: h.WritePassword, PublicURL: h.PublicURL}
	return func() Access { return access }
}

func TestAccess(t *testing.T) {
	basic := func(password string) string {
		return "Basic " + base64.StdEncoding.EncodeToString([]byte("anyone:"+password))
	}
	var (
		local    = config.HTTP{}
		proxied  = config.HTTP{PublicURL: "https://risk.example.com/cotail"}
		password = config.HTTP{Listen: ":80", Password: "pw"}
		token    = config.HTTP{Listen: ":80", Token: "tk"}
		open     = config.HTTP{Listen: ":80", NoAuth: true}
	)
	for _, c := range []struct {
		settings                   config.HTTP
		method, url, authorization string
		want                       int
	}{
		{settings: local, url: "127.0.0.1:8080/", want: 200},
		{settings: local, url: "localhost:9999/", want: 200},
		{settings: local, url: "[::1]:8080/", want: 200},
		{settings: local, url: "other.example.com:8080/", want: 403},
		{settings: local, url: "localhost.example.com/api/pairs", want: 403},
		{settings: local, url: "other.example.com/healthz", want: 200},
		{settings: local, url: "localhost/", method: "POST", want: 405},
		{settings: proxied, url: "Risk.example.com/", want: 200},
		{settings: proxied, url: "other.example.com/", want: 403},
		{settings: password, url: "risk/", want: 401},
		{settings: password, url: "localhost/metrics", want: 401},
		{settings: password, url: "risk/healthz/../api/pairs", want: 401},
		{settings: password, url: "risk/", authorization: basic("wrong"), want: 401},
		{settings: password, url: "risk/", authorization: basic(""), want: 401},
		{settings: password, url: "risk/", authorization: basic("pw"), want: 200},
		{settings: password, url: "risk/healthz", want: 200},
		{settings: password, url: "risk/readyz", want: 200},
		{settings: token, url: "risk/", authorization: "Bearer ", want: 401},
		{settings: token, url: "risk/", authorization: "bearer tk", want: 200},
		{settings: token, url: "risk/", authorization: basic("tk"), want: 200},
		{settings: open, url: "risk/", want: 200},
	} {
		request := httptest.NewRequest(cmp.Or(c.method, "GET"), "http://"+c.url, nil)
		request.Header.Set("Authorization", c.authorization)
		response, reached := httptest.NewRecorder(), false
		routes := http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached = true })
		NewServer(routes, accessOf(c.settings), zap.NewNop()).Handler.ServeHTTP(response, request)
		if response.Code != c.want || reached != (c.want == 200) {
			t.Errorf("%+v: got %d, reached the routes: %v", c, response.Code, reached)
		}
		if !strings.HasPrefix(response.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%+v: no content security policy", c)
		}
	}
}

func TestOnlyTheWritePasswordWritesAndNoOtherSiteCanUseIt(t *testing.T) {
	readOnly := config.HTTP{Listen: ":80", Password: "pw", Token: "tk"}
	guarded, local := readOnly, config.HTTP{WritePassword: "write"}
	guarded.WritePassword, guarded.PublicURL = "write", "https://Risk.example.com/cotail"
	for _, c := range []struct {
		name             string
		settings         config.HTTP
		password, bearer string
		site, origin     string // as a browser sends them
		method, path     string
		want             int
	}{
		{name: "no write password", settings: readOnly, password: "pw", want: 405},
		{name: "no write password, and an empty one given", settings: config.HTTP{}, want: 405},
		{name: "no secret given", settings: local, want: 401},
		{name: "the reader's password", settings: guarded, password: "pw", want: 401},
		{name: "the reader's token", settings: guarded, bearer: "tk", want: 403},
		{name: "a health check's path", settings: guarded, path: "healthz", want: 401},
		{name: "another method", settings: guarded, password: "pw", method: "DELETE", want: 401},
		{name: "a script", settings: guarded, bearer: "write", want: 200},
		{name: "a writer reads", settings: guarded, password: "write", method: "GET", want: 200},
		{name: "reading stays open", settings: local, method: "GET", want: 200},
		{name: "own page", settings: local, password: "write", site: "same-origin", want: 200},
		{name: "own page over plain HTTP", settings: guarded, password: "write", origin: "http://localhost", want: 200},
		{name: "own page behind a proxy", settings: guarded, password: "write", origin: "https://risk.example.com", want: 200},
		{name: "another site", settings: guarded, password: "write", site: "cross-site", origin: "https://other.example", want: 403},
		{name: "another site is not challenged", settings: guarded, site: "cross-site", want: 403},
		{name: "another port", settings: local, password: "write", site: "same-site", origin: "http://localhost:3000", want: 403},
		{name: "another site over plain HTTP", settings: guarded, password: "write", origin: "http://other.example", want: 403},
		{name: "a hidden origin", settings: guarded, password: "write", origin: "null", want: 403},
	} {
		request := httptest.NewRequest(cmp.Or(c.method, "POST"), "http://localhost/"+cmp.Or(c.path, "mutes"), nil)
		request.SetBasicAuth("anyone", c.password)
		if c.bearer != "" {
			request.Header.Set("Authorization", "Bearer "+c.bearer)
		}
		request.Header.Set("Sec-Fetch-Site", c.site)
		request.Header.Set("Origin", c.origin)
		response, reached := httptest.NewRecorder(), false
		routes := http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached = true })
		NewServer(routes, accessOf(c.settings), zap.NewNop()).Handler.ServeHTTP(response, request)
		if response.Code != c.want || reached != (c.want == 200) {
			t.Errorf("%s: got %d, reached the routes: %v", c.name, response.Code, reached)
		}
	}
}

func TestCrowdOfConnectionsLeavesHealthChecksOpen(t *testing.T) {
	server := NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}), accessOf(config.HTTP{}), zap.NewNop())
	status := func(path string) int {
		response := httptest.NewRecorder()
		server.Handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "http://localhost"+path, nil))
		return response.Code
	}
	var conn closeCounter
	report := func(n int, state http.ConnState) {
		for range n {
			server.ConnState(&conn, state)
		}
	}
	report(maxConnections+1, http.StateNew)
	if page, health := status("/"), status("/healthz"); page != 503 || health != 200 || conn.closed != 0 {
		t.Errorf("in a crowd: page %d, health %d, %d closed", page, health, conn.closed)
	}
	if report(maxConnections, http.StateNew); conn.closed != 1 {
		t.Errorf("one beyond twice the limit, %d are closed", conn.closed)
	}
	if report(maxConnections+1, http.StateClosed); status("/") != 200 {
		t.Errorf("at the limit the page gives %d", status("/"))
	}
}

type closeCounter struct {
	net.Conn
	closed int
}

func (c *closeCounter) Close() error { c.closed++; return nil }
