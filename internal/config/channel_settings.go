package config

import (
	"crypto/x509"
	"fmt"
	"os"
	"time"

	"cotail/alerts"
)

const (
	defaultChannelTimeout = 10 * time.Second
	defaultChatDigest     = 15 * time.Second
	defaultEmailDigest    = time.Minute
	defaultResend         = time.Minute
)

// ChannelSettings is a channel with its values parsed and its defaults filled in.
type ChannelSettings struct {
	Name, Type string
	Wants      func(alerts.Alert) bool // whether an alert passes the channel's routes

	Timeout, DigestEvery, ResendEvery time.Duration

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
		Name: ch.Name, Type: ch.Type, Wants: ch.wants, Roots: roots,
		Timeout:     valueOr(ch.Timeout, defaultChannelTimeout),
		DigestEvery: valueOr(ch.DigestEvery, defaultChatDigest),
		ResendEvery: valueOr(ch.ResendEvery, defaultResend),
	}
	if ch.Type == "email" {
		s.DigestEvery = valueOr(ch.DigestEvery, defaultEmailDigest)
		s.Mail, err = ch.mail()
	} else {
		s.Endpoint, err = ch.endpoint()
	}
	return s, err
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
