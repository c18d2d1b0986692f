package web

import (
	"net/url"
	"strings"
)

// pairPath returns the address of a pair's page, relative to the dashboard's.
// The name is in the query, since browsers and proxies rewrite paths that hold
// slashes or dots.
func pairPath(pair string) string { return "pair?name=" + url.QueryEscape(pair) }

// PairURL returns the address of a pair's page on the dashboard at publicURL, or
// "" if that is empty.
func PairURL(publicURL, pair string) string {
	if publicURL == "" {
		return ""
	}
	return strings.TrimRight(publicURL, "/") + "/" + pairPath(pair)
}
