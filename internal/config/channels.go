package config

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"cotail/alerts"
	"cotail/internal/config/pattern"
)

const longestChannelName = 64

var channelTypes = []string{"webhook", "slack", "teams", "pagerduty", "email", "alertmanager"}

// Channel is an entry of the channels section. A field's "for" tag lists the
// types it belongs to, if not all.
type Channel struct {
	Name string `yaml:"name"`
	Type string `yaml:"type"`

	Pairs      pattern.List      `yaml:"pairs"`
	Rules      pattern.List      `yaml:"rules"`
	Severities []alerts.Severity `yaml:"severities"`

	Timeout     *time.Duration `yaml:"timeout"`
	CAFile      string         `yaml:"ca_file"`
	DigestEvery *time.Duration `yaml:"digest_every" for:"slack teams email"`

	URL         *string           `yaml:"url" for:"webhook slack teams pagerduty alertmanager"`
	Headers     map[string]string `yaml:"headers" for:"webhook alertmanager"`
	Secret      *string           `yaml:"secret" for:"webhook"`
	RoutingKey  string            `yaml:"routing_key" for:"pagerduty"`
	Labels      map[string]string `yaml:"labels" for:"alertmanager"`
	ResendEvery *time.Duration    `yaml:"resend_every" for:"alertmanager"`
	MinDuration *time.Duration    `yaml:"min_duration" for:"webhook pagerduty alertmanager"`
	GroupWindow *time.Duration    `yaml:"group_window" for:"pagerduty"`

	Host     string   `yaml:"host" for:"email"`
	Port     *int     `yaml:"port" for:"email"`
	TLS      string   `yaml:"tls" for:"email"`
	Username string   `yaml:"username" for:"email"`
	Password string   `yaml:"password" for:"email"`
	OAuth    *OAuth   `yaml:"oauth" for:"email"`
	From     string   `yaml:"from" for:"email"`
	To       []string `yaml:"to" for:"email"`
}

func (ch *Channel) validate() error {
	switch {
	case ch.Type == "":
		return errorAt("type", "is missing; use one of %s", strings.Join(channelTypes, ", "))
	case !slices.Contains(channelTypes, ch.Type):
		return errorAt("type", "%q is no type of channel; %s", ch.Type, suggest(ch.Type, channelTypes))
	case len(ch.Name) > longestChannelName || !utf8.ValidString(ch.Name) || strings.ContainsFunc(ch.Name, unicode.IsControl):
		return errorAt("name", "must be one line of at most %d bytes, such as desk", longestChannelName)
	}
	ch.Name = cmp.Or(ch.Name, ch.Type)
	for field, value := range reflect.ValueOf(*ch).Fields() {
		key, types := field.Tag.Get("yaml"), strings.Fields(field.Tag.Get("for"))
		switch {
		case value.IsZero():
		case len(types) > 0 && !slices.Contains(types, ch.Type):
			return errorAt(key, "does not apply to the type %s, only to %s; remove it", ch.Type, strings.Join(types, ", "))
		case value.Kind() == reflect.Slice && value.Len() == 0:
			return errorAt(key, "is empty, so the channel would get nothing; fill it or remove the key")
		}
		if d, ok := reflect.TypeAssert[*time.Duration](value); ok && d != nil {
			if err := checkChannelDuration(key, *d); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkChannelDuration(key string, d time.Duration) error {
	least := 100 * time.Millisecond
	if key == "min_duration" || key == "group_window" {
		least = 0 // turns it off
	}
	if d < least || d > time.Hour {
		return errorAt(key, "%v is out of range; use %v to 1h", d, least)
	}
	return nil
}

// wants reports whether an alert passes each of the channel's routes.
func (ch *Channel) wants(a alerts.Alert) bool {
	return ch.wantsRule(a.Rule, a.Severity) && ch.wantsSubject(a)
}

// wantsSubject lets a book's alert reach whoever takes one of its pairs, since it
// stands in for their alerts.
func (ch *Channel) wantsSubject(a alerts.Alert) bool {
	if ch.Pairs.Match(a.Pair) {
		return true
	}
	return !ch.Pairs.Excludes(a.Pair) && slices.ContainsFunc(a.Pairs.List(), ch.Pairs.Match)
}

func (ch *Channel) wantsRule(name string, severity alerts.Severity) bool {
	return ch.Rules.Match(name) && (ch.Severities == nil || slices.Contains(ch.Severities, severity))
}

func (c *Config) checkChannels() error {
	rules := c.RuleNames()
	for i, ch := range c.Channels {
		key := fmt.Sprintf("channels[%d]", i)
		if first := slices.IndexFunc(c.Channels, func(other Channel) bool { return other.Name == ch.Name }); first < i {
			return errorAt(key+".name", "%q is also the name of channels[%d]; give each its own", ch.Name, first)
		}
		for j, p := range ch.Rules {
			if !slices.ContainsFunc(rules, p.Names) {
				return errorAt(fmt.Sprintf("%s.rules[%d]", key, j), "%q names no rule; %s", p, suggest(strings.TrimPrefix(p.String(), "!"), rules))
			}
		}
	}
	_, err := c.resolveChannels()
	return err
}
