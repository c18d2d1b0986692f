package config

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
)

// DefaultListen is where the service listens unless told otherwise.
const DefaultListen = "127.0.0.1:8080"

// These stand in for the keys of the same names, so that a container needs no
// config file.
const (
	passwordVariable      = "COTAIL_HTTP_PASSWORD"
	tokenVariable         = "COTAIL_HTTP_TOKEN"
	writePasswordVariable = "COTAIL_HTTP_WRITE_PASSWORD"
	noAuthVariable        = "COTAIL_HTTP_NO_AUTH"
)

// HTTP is the http section: where the dashboard is served, and to whom.
type HTTP struct {
	Listen    string `yaml:"listen" reload:"restart"`
	PublicURL string `yaml:"public_url"` // the dashboard's address as its readers know it
	Password  string `yaml:"password"`
	Token     string `yaml:"token"`
	NoAuth    bool   `yaml:"no_auth"` // serve anyone, also beyond loopback

	// WritePassword allows muting from the dashboard. Without it, the service is read-only.
	WritePassword string `yaml:"write_password"`
}

func (h *HTTP) validate() error {
	if h.Listen != "" {
		if err := checkListen(h.Listen); err != nil {
			return errorAt("listen", "%v", err)
		}
	}
	if h.PublicURL != "" {
		// The value is not quoted: it may hold a password.
		switch u, err := url.Parse(h.PublicURL); {
		case err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https":
			return errorAt("public_url", "is not a web address; write it as https://risk.example.com/cotail")
		case u.User != nil || strings.ContainsAny(h.PublicURL, "?#"):
			return errorAt("public_url", "goes into every alert message; leave out any password, ? or #")
		}
	}
	if h.NoAuth && h.HasSecret() {
		return errorAt("no_auth", "contradicts the password or token; keep one or the other")
	}
	return h.checkWritePassword()
}

func (h HTTP) checkWritePassword() error {
	if slices.Contains(h.Secrets(), h.WritePassword) {
		return errorAt("write_password", "is the same as the password or token, which only allow reading; choose another")
	}
	return nil
}

func checkListen(address string) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return fmt.Errorf("%q is not a host and port; write it as %s", address, DefaultListen)
	}
	return nil
}

// Resolve returns the section as the service is to use it: with the value of the
// --listen flag if there is one, the environment and the defaults. It refuses an
// address that would expose the dashboard to a network by accident. A fault in the flag
// is a [*FlagError].
func (h HTTP) Resolve(listen string) (HTTP, error) {
	h.Listen = cmp.Or(listen, h.Listen, DefaultListen)
	if err := checkListen(h.Listen); err != nil {
		return HTTP{}, &FlagError{"--listen", err.Error()}
	}
	h.Password = cmp.Or(h.Password, os.Getenv(passwordVariable))
	h.Token = cmp.Or(h.Token, os.Getenv(tokenVariable))
	h.WritePassword = cmp.Or(h.WritePassword, os.Getenv(writePasswordVariable))
	if err := h.checkWritePassword(); err != nil {
		return HTTP{}, under("http", err)
	}
	if text := os.Getenv(noAuthVariable); text != "" {
		noAuth, err := strconv.ParseBool(text)
		if err != nil {
			return HTTP{}, fmt.Errorf("%s is %q; set it to true or false", noAuthVariable, text)
		}
		h.NoAuth = h.NoAuth || noAuth
	}
	if h.onLoopback() || h.HasSecret() || h.NoAuth {
		return h, nil
	}
	problem := fmt.Sprintf("other machines can reach %s, so it needs a password: set %s, or http.password or http.token "+
		"in the config; to serve anyone, set %s=true or http.no_auth", h.Listen, passwordVariable, noAuthVariable)
	if listen != "" {
		return HTTP{}, &FlagError{"--listen", problem}
	}
	return HTTP{}, fmt.Errorf("http.listen: %s", problem)
}

// Secrets returns the password and token that are set. They allow reading.
func (h HTTP) Secrets() []string {
	return slices.DeleteFunc([]string{h.Password, h.Token}, func(s string) bool { return s == "" })
}

// HasSecret reports whether readers must give a password or token.
func (h HTTP) HasSecret() bool { return len(h.Secrets()) > 0 }

// AllowsHost reports whether the service may answer a request with this Host
// header. Where only loopback protects it, other names are refused. That stops DNS
// rebinding, in which a site points its own name at 127.0.0.1 and has a visitor's
// browser read the dashboard for it.
func (h HTTP) AllowsHost(hostAndPort string) bool {
	host := (&url.URL{Host: hostAndPort}).Hostname()
	if h.HasSecret() || !h.onLoopback() || isLoopback(host) {
		return true
	}
	public, err := url.Parse(h.PublicURL)
	return err == nil && host != "" && strings.EqualFold(host, public.Hostname())
}

// onLoopback reports whether only this machine can reach the service.
func (h HTTP) onLoopback() bool {
	host, _, _ := net.SplitHostPort(cmp.Or(h.Listen, DefaultListen))
	return isLoopback(host)
}

// isLoopback reports whether a host name or address, without a port, means this
// machine. It asks no name server, whose answer could change.
func isLoopback(host string) bool {
	if address, err := netip.ParseAddr(host); err == nil {
		return address.IsLoopback()
	}
	return strings.EqualFold(host, "localhost")
}

// PairURL returns the address of a pair's page, or "" without a public_url.
func (h HTTP) PairURL(pair string) string {
	if h.PublicURL == "" {
		return ""
	}
	return strings.TrimRight(h.PublicURL, "/") + "/" + PairPage(pair)
}

// PairPage returns the address of a pair's page, relative to the dashboard's.
// The name is in the query, since browsers and proxies rewrite paths that hold
// slashes or dots.
func PairPage(pair string) string { return "pair?name=" + url.QueryEscape(pair) }
