package config

import (
	"fmt"
	"net"
	"net/mail"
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
	From               *mail.Address
	To                 []*mail.Address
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
	m := Mail{Host: ch.Host, Port: valueOr(ch.Port, 587), TLS: ch.TLS, Username: ch.Username, Password: ch.Password}
	local := m.Host == "localhost" || m.Host == "127.0.0.1" || m.Host == "::1"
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
	case m.Username != "" && m.Password == "":
		return m, errorAt("password", "is missing or empty; give the one for the username")
	case m.Username == "" && m.Password != "":
		return m, errorAt("username", "is missing or empty; give the one for the password")
	case m.Password != "" && m.TLS == "none" && !local:
		return m, errorAt("tls", "none would send the password in the clear; use starttls or implicit")
	}
	return m, nil
}
