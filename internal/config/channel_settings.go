package config

import (
	"crypto/x509"
	"fmt"
	"os"
	"strings"
	"time"

	"cotail/alerts"
)

const (
	defaultChannelTimeout = 10 * time.Second
	defaultWebhookTimeout = 20 * time.Second // Standard Webhooks advises 15 to 30
	defaultChatDigest     = 15 * time.Second
	defaultEmailDigest    = time.Minute
	defaultResend         = time.Minute
)

// Alertmanager tells no one of an alert that ends before its group is next flushed.
// By default that takes 30 seconds for a new group, and 5 minutes for one that is
// firing already. Only an urgent alert is worth an end that comes so late.
const (
	outlastsGroupWait     = time.Minute
	outlastsGroupInterval = 6 * time.Minute
)

// ChannelSettings is a channel with its values parsed and its defaults filled in.
type ChannelSettings struct {
	Name, Type string
	Wants      func(alerts.Alert) bool // whether an alert passes the channel's routes

	MinDuration func(alerts.Severity) time.Duration

	Timeout, DigestEvery, ResendEvery, GroupWindow time.Duration

	Roots    *x509.CertPool // nil for the system's
	Endpoint Endpoint       // every type but email
	Mail     Mail           // email
}

// ResolveChannels returns the settings of each channel.
func (c *Config) ResolveChannels() ([]ChannelSettings, error) {
	all, err := c.resolveChannels()
	return all, c.locate(err)
}

func (c *Config) resolveChannels() ([]ChannelSettings, error) {
	var all []ChannelSettings
	for i := range c.Channels {
		s, err := c.resolveChannel(&c.Channels[i])
		if err != nil {
			return nil, under(fmt.Sprintf("channels[%d]", i), err)
		}
		all = append(all, s)
	}
	return all, nil
}

func (c *Config) resolveChannel(ch *Channel) (ChannelSettings, error) {
	roots, err := c.channelRoots(ch)
	if err != nil {
		return ChannelSettings{}, err
	}
	s := ChannelSettings{
		Name: ch.Name, Type: ch.Type, Wants: ch.wants, MinDuration: ch.minDuration, Roots: roots,
		Timeout:     valueOr(ch.Timeout, defaultChannelTimeout),
		DigestEvery: valueOr(ch.DigestEvery, defaultChatDigest),
		ResendEvery: valueOr(ch.ResendEvery, defaultResend),
		GroupWindow: valueOr(ch.GroupWindow, 0),
	}
	if ch.Type == "webhook" {
		s.Timeout = valueOr(ch.Timeout, defaultWebhookTimeout)
	}
	if ch.Type == "email" {
		s.DigestEvery = valueOr(ch.DigestEvery, defaultEmailDigest)
		s.Mail, err = ch.mail()
	} else {
		s.Endpoint, err = ch.endpoint()
	}
	return s, err
}

func (ch *Channel) minDuration(severity alerts.Severity) time.Duration {
	switch {
	case ch.MinDuration != nil || ch.Type != "alertmanager":
		return valueOr(ch.MinDuration, 0)
	case severity == alerts.Error || severity == alerts.Critical:
		return outlastsGroupInterval
	}
	return outlastsGroupWait
}

// BooksOf returns the names of the books of which a pair would be a member.
func (c *Config) BooksOf(pair string) []string {
	var names []string
	for i := range c.Books {
		b := &c.Books[i]
		if member, ok := strings.CutPrefix(pair, b.X+"/"); ok && b.Y.Match(member) {
			names = append(names, b.Name)
		}
	}
	return names
}

func (c *Config) channelRoots(ch *Channel) (*x509.CertPool, error) {
	if ch.CAFile == "" {
		return nil, nil
	}
	text, err := os.ReadFile(c.Path(ch.CAFile))
	if err != nil {
		return nil, errorAt("ca_file", "%v", err)
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(text) {
		return nil, errorAt("ca_file", "%s holds no certificate; give one in PEM form", ch.CAFile)
	}
	return roots, nil
}
