package service

import (
	"crypto/tls"
	"fmt"

	"cotail/internal/config"
	"cotail/internal/notify"
	"cotail/internal/notify/sender"
	"cotail/internal/web"
)

// resendsMissed is how many renewals may fail before Alertmanager ends an alert.
const resendsMissed = 5

// Channels returns the config's channels, ready to send. It opens no connection.
func Channels(cfg *config.Config) ([]notify.Channel, error) {
	settings, err := cfg.ResolveChannels()
	if err != nil {
		return nil, err
	}
	links := sender.Links{
		Overview: cfg.HTTP.PublicURL,
		Pair:     func(pair string) string { return web.PairURL(cfg.HTTP.PublicURL, pair) },
		Book:     func(book string) string { return web.BookURL(cfg.HTTP.PublicURL, book) },
	}
	var channels []notify.Channel
	for _, s := range settings {
		send := newSender(s, links)
		if send == nil {
			return nil, fmt.Errorf("the channel %q has the type %q, for which there is no sender", s.Name, s.Type)
		}
		channels = append(channels, notify.Channel{
			Name: s.Name, Type: s.Type, Sender: send, Wants: s.Wants,
			BooksOf: cfg.BooksOf, MinDuration: s.MinDuration,
			Timeout: s.Timeout, DigestEvery: s.DigestEvery, ResendEvery: s.ResendEvery, GroupWindow: s.GroupWindow,
		})
	}
	return channels, nil
}

// newSender returns nil for a type that it does not know.
func newSender(s config.ChannelSettings, links sender.Links) notify.Sender {
	trust := &tls.Config{RootCAs: s.Roots, MinVersion: tls.VersionTLS12}
	if s.Type == "email" {
		m := s.Mail
		relay := sender.Relay{
			Host: m.Host, Port: m.Port, Security: sender.Security(m.TLS), Roots: s.Roots,
			Username: m.Username, Password: m.Password,
		}
		if o := m.OAuth; o != nil {
			relay.OAuth = &sender.OAuth{
				TokenURL: o.TokenURL, ClientID: o.ClientID, ClientSecret: o.ClientSecret,
				Scopes: o.Scopes, RefreshToken: o.RefreshToken, Client: sender.NewHTTPClient(trust),
			}
		}
		return sender.Email{Relay: relay, Links: links, From: m.From, To: m.To}
	}
	address := s.Endpoint.URL
	if s.Type == "alertmanager" {
		address = sender.AlertmanagerURL(address)
	}
	endpoint := sender.NewEndpoint(address, s.Endpoint.Headers, trust)
	switch s.Type {
	case "slack":
		return sender.Slack{Endpoint: endpoint, Links: links}
	case "teams":
		return sender.Teams{Endpoint: endpoint, Links: links}
	case "pagerduty":
		return sender.PagerDuty{Endpoint: endpoint, Links: links, RoutingKey: s.Endpoint.RoutingKey}
	case "alertmanager":
		return sender.Alertmanager{Endpoint: endpoint, Links: links, Labels: s.Endpoint.Labels, Lifetime: resendsMissed * s.ResendEvery}
	case "webhook":
		return sender.Webhook{Endpoint: endpoint, Links: links, SigningKey: s.Endpoint.SigningKey}
	}
	return nil
}
