package config

import (
	"cmp"
	"encoding/base64"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/http/httpguts"
)

// pagerDutyURL is the Events API v2 of PagerDuty's US region.
const pagerDutyURL = "https://events.pagerduty.com/v2/enqueue"

var (
	labelName = regexp.MustCompile(`^[a-zA-Z_][a-zA-Z0-9_]*$`)
	// alertLabels are the Alertmanager labels that are set from each alert.
	alertLabels = []string{"alertname", "pair", "severity"}
)

// An Endpoint is where an HTTP channel posts, and what it proves itself with.
type Endpoint struct {
	URL        *url.URL
	Headers    map[string]string
	SigningKey []byte            // webhook; nil leaves requests unsigned
	RoutingKey string            // pagerduty
	Labels     map[string]string // alertmanager
}

// endpoint checks the keys of an HTTP channel. The errors quote no URL, header
// or key, which may be secrets.
func (ch *Channel) endpoint() (Endpoint, error) {
	address, err := ch.address()
	if err != nil {
		return Endpoint{}, err
	}
	signingKey, keyErr := ch.signingKey()
	if err := cmp.Or(ch.checkHeaders(), ch.checkLabels(), keyErr); err != nil {
		return Endpoint{}, err
	}
	routingKey := strings.TrimSpace(ch.RoutingKey)
	if ch.Type == "pagerduty" && routingKey == "" {
		return Endpoint{}, errorAt("routing_key", "is missing; give the integration key of the service's Events API v2 integration")
	}
	return Endpoint{URL: address, Headers: ch.Headers, SigningKey: signingKey, RoutingKey: routingKey, Labels: ch.Labels}, nil
}

func (ch *Channel) address() (*url.URL, error) {
	if ch.URL == nil && ch.Type != "pagerduty" {
		return nil, errorAt("url", `is missing; give the address to post to, such as "${%s_URL}"`, strings.ToUpper(ch.Type))
	}
	address, err := url.Parse(strings.TrimSpace(valueOr(ch.URL, pagerDutyURL)))
	if err != nil || address.Hostname() == "" || address.Scheme != "http" && address.Scheme != "https" {
		return nil, errorAt("url", "is not a web address; give the whole of it, from https:// or http:// on")
	}
	if _, err := strconv.ParseUint(cmp.Or(address.Port(), "0"), 10, 16); err != nil {
		return nil, errorAt("url", "has a port above 65535; correct it")
	}
	return address, nil
}

// signingKey decodes a Standard Webhooks secret.
func (ch *Channel) signingKey() ([]byte, error) {
	if ch.Secret == nil {
		return nil, nil
	}
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(strings.TrimSpace(*ch.Secret), "whsec_"))
	if err != nil || len(key) == 0 {
		return nil, errorAt("secret", `is not a key in base64; make one with: echo "whsec_$(openssl rand -base64 32)"`)
	}
	return key, nil
}

func (ch *Channel) checkHeaders() error {
	for _, name := range slices.Sorted(maps.Keys(ch.Headers)) {
		if !httpguts.ValidHeaderFieldName(name) {
			return errorAt("headers", `holds a name that is not valid; write each as "Name: value", with the space`)
		}
		if !httpguts.ValidHeaderFieldValue(ch.Headers[name]) {
			return errorAt("headers."+name, "holds a line break or a control character; remove it")
		}
	}
	return nil
}

func (ch *Channel) checkLabels() error {
	for _, name := range slices.Sorted(maps.Keys(ch.Labels)) {
		switch key := "labels." + name; {
		case !labelName.MatchString(name):
			return errorAt(key, "is no label name; use letters, digits and _, with no digit first")
		case slices.Contains(alertLabels, name):
			return errorAt(key, "is set from the alert; choose another name")
		}
	}
	return nil
}
