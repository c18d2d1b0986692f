package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// Access says who may use the server.
type Access struct {
	Secrets    []string                      // a reader must give one, unless there are none
	AllowsHost func(hostAndPort string) bool // checks the Host header

	// WritePassword must come with every request that changes something. If it is
	// empty, the server is read-only.
	WritePassword string
	PublicURL     string // its pages may send forms, though a proxy changes the Host header
}

const wrongHost = "The monitor does not answer to this host name. Use localhost, or set http.public_url."

// admitReader reports whether a request may read. If not, it answers it.
func (a Access) admitReader(w http.ResponseWriter, r *http.Request) bool {
	given := credentialsOf(r)
	switch {
	case len(a.Secrets) > 0 && !slices.ContainsFunc(a.Secrets, given.match) && !given.match(a.WritePassword):
		challenge(w, "Give the dashboard's password with any user name, or its token.")
	case !a.AllowsHost(r.Host):
		http.Error(w, wrongHost, http.StatusForbidden)
	default:
		return true
	}
	return false
}

// admitWriter reports whether a request may change something. If not, it answers it.
//
// A browser adds a password that it knows to any site's request, so the origin is
// checked too. That comes first, so that no other site can make a browser ask for it.
func (a Access) admitWriter(w http.ResponseWriter, r *http.Request) bool {
	given := credentialsOf(r)
	switch {
	case a.WritePassword == "":
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "The monitor is read-only. To allow muting here, set http.write_password.", http.StatusMethodNotAllowed)
	case !a.sameOrigin(r):
		http.Error(w, "Only the dashboard's own pages may send this. Behind a proxy, set http.public_url.", http.StatusForbidden)
	case !a.AllowsHost(r.Host):
		http.Error(w, wrongHost, http.StatusForbidden)
	case given.match(a.WritePassword):
		return true
	case given.bearer && slices.ContainsFunc(a.Secrets, given.match):
		http.Error(w, "This secret only allows reading. Give the write password.", http.StatusForbidden)
	default:
		challenge(w, "Nothing was changed. Give your name and the write password; the one for reading is not enough.")
	}
	return false
}

func (a Access) sameOrigin(r *http.Request) bool {
	protection := http.NewCrossOriginProtection()
	if public, err := url.Parse(a.PublicURL); err == nil && public.Host != "" {
		_ = protection.AddTrustedOrigin(public.Scheme + "://" + strings.ToLower(public.Host)) // it has a scheme and a host
	}
	return protection.Check(r) == nil
}

func challenge(w http.ResponseWriter, text string) {
	w.Header().Set("WWW-Authenticate", `Basic realm="cotail", charset="UTF-8"`)
	http.Error(w, text, http.StatusUnauthorized)
}

// credentials are what a request proves itself with. Any secret works in either
// scheme, so that a browser, which can only ask for a password, also gets in where
// there is only a token.
type credentials struct {
	secret string
	bearer bool
}

func credentialsOf(r *http.Request) credentials {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") {
		return credentials{secret: token, bearer: true}
	}
	_, password, _ := r.BasicAuth()
	return credentials{secret: password}
}

// match compares digests, so that its time tells nothing of the secret.
func (c credentials) match(secret string) bool {
	a, b := sha256.Sum256([]byte(c.secret)), sha256.Sum256([]byte(secret))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1 && secret != ""
}
