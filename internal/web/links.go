package web

import (
	"net/url"
	"strings"

	"cotail/internal/web/view"
)

// pairPath returns the address of a pair's page, relative to the dashboard's.
// The name is in the query, since browsers and proxies rewrite paths that hold
// slashes or dots.
func pairPath(pair string) string { return "pair?name=" + url.QueryEscape(pair) }

func bookPath(book string) string { return "book?name=" + url.QueryEscape(book) }

// alertPath returns the address of the page that an alert is about.
func alertPath(e *view.Episode) string {
	if e.Book != "" {
		return bookPath(e.Book)
	}
	return pairPath(e.Pair)
}

// PairURL returns the address of a pair's page on the dashboard at publicURL, or
// "" if that is empty.
func PairURL(publicURL, pair string) string { return absolute(publicURL, pairPath(pair)) }

// BookURL is [PairURL] for a book.
func BookURL(publicURL, book string) string { return absolute(publicURL, bookPath(book)) }

func absolute(publicURL, path string) string {
	if publicURL == "" {
		return ""
	}
	return strings.TrimRight(publicURL, "/") + "/" + path
}
