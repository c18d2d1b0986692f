package config

import (
	"fmt"
	"net"
	"net/mail"
	"net/url"
	"slices"
	"strings"
)

var tlsModes = []string{"starttls", "implicit", "none"}

// Mail is an email channel's server, sender and recipients.
type Mail struct {
	Host               string
	Port               int
	TLS                string // one of tlsModes, or "optional" for STARTTLS if it is offered
	Username, Password string
	OAuth              *OAuth // in place of Password
	From               *mail.Address
	To                 []*mail.Address
}

// OAuth is how an email channel gets its tokens for XOAUTH2.
type OAuth struct {
	TokenURL     string   `yaml:"token_url"`
	ClientID     string   `yaml:"client_id"`
	ClientSecret string   `yaml:"client_secret"`
	Scopes       []string `yaml:"scopes"`
	RefreshToken string   `yaml:"refresh_token"`
}

func (o *OAuth) validate() error {
	address, err := url.Parse(o.TokenURL)
	switch {
	case err != nil || address.Hostname() == "" || address.Scheme != "https" && address.Scheme != "http":
		return errorAt("token_url", "is missing or is not a web address; give the whole of it, from https:// on")
	case address.Scheme == "http" && !isLocalHost(address.Hostname()):
		return errorAt("token_url", "would send the client's secret in the clear; use https")
	case o.ClientID == "":
		return errorAt("client_id", "is missing or empty; give the id of the registered application")
	case o.ClientSecret == "" && o.RefreshToken == "":
		return errorAt("client_secret", "is missing or empty; give it, or a refresh_token")
	}
	return nil
}

func isLocalHost(host string) bool {
	return host == "localhost" || host == "127.0.0.1" || host == "::1"
}

// mail checks the keys of an email channel.
func (ch *Channel) mail() (Mail, error) {
	const example = "risk@example.com"
	m, err := ch.mailServer()
	if err != nil {
		return m, err
	}
	if ch.From == "" {
		return m, errorAt("from", "is missing; give the sender's address, such as %s", example)
	}
	m.From, err = mail.ParseAddress(ch.From)
	if err != nil {
		return m, errorAt("from", "%q is not a mail address; write it as %s", ch.From, example)
	}
	if ch.To == nil {
		return m, errorAt("to", "is missing; list the recipients, such as [%s]", example)
	}
	for i, text := range ch.To {
		addresses, err := mail.ParseAddressList(text)
		if err != nil || len(addresses) == 0 {
			return m, errorAt(fmt.Sprintf("to[%d]", i), "%q is not a mail address; write it as %s", text, example)
		}
		m.To = append(m.To, addresses...)
	}
	return m, nil
}

// mailServer returns the channel's Mail without its addresses.
func (ch *Channel) mailServer() (Mail, error) {
	m := Mail{Host: ch.Host, Port: valueOr(ch.Port, 587), TLS: ch.TLS, Username: ch.Username, Password: ch.Password, OAuth: ch.OAuth}
	local := isLocalHost(m.Host)
	switch {
	case m.TLS != "":
	case m.Port == 465:
		m.TLS = "implicit"
	case local:
		m.TLS = "optional"
	default:
		m.TLS = "starttls"
	}
	switch {
	case m.Host == "":
		return m, errorAt("host", "is missing; name the mail server, such as smtp.example.com")
	case strings.ContainsAny(m.Host, ":/@ ") && net.ParseIP(m.Host) == nil:
		return m, errorAt("host", "must be a bare name, such as smtp.example.com; the port has a key of its own")
	case m.Port < 1 || m.Port > 65535:
		return m, errorAt("port", "%d is no port; mail servers use 587, 465 or 25", m.Port)
	case ch.TLS != "" && !slices.Contains(tlsModes, ch.TLS):
		return m, errorAt("tls", "%q is no way to connect; %s", ch.TLS, suggest(ch.TLS, tlsModes))
	case m.OAuth != nil && m.Password != "":
		return m, errorAt("password", "cannot go with oauth; remove one")
	case m.OAuth != nil && m.Username == "":
		return m, errorAt("username", "is missing or empty; with oauth, give the address of the mailbox that sends")
	case m.Username != "" && m.Password == "" && m.OAuth == nil:
		return m, errorAt("password", "is missing or empty; give the one for the username")
	case m.Username == "" && m.Password != "":
		return m, errorAt("username", "is missing or empty; give the one for the password")
	case m.Username != "" && m.TLS == "none" && !local:
		return m, errorAt("tls", "none would send the password in the clear; use starttls or implicit")
	}
	return m, nil
}
