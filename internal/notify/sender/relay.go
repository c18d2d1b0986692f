package sender

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/textproto"

	"github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

// Security is how a connection to a mail server is encrypted.
type Security string

// The kinds of security.
const (
	ImplicitTLS Security = "implicit" // from the first byte, as on port 465
	StartTLS    Security = "starttls" // a server that does not offer it gets nothing
	IfOffered   Security = "optional"
	NoTLS       Security = "none"
)

// A Relay is an SMTP server that takes mail for delivery.
type Relay struct {
	Host               string
	Port               int
	Security           Security
	Roots              *x509.CertPool // nil for the system's
	Username, Password string
	OAuth              *OAuth // if set, its tokens take the place of Password
}

// submit hands a message over. The library's own way gives up on every recipient
// when one is refused, and one closed or full mailbox must not keep alerts from a desk.
func (r Relay) submit(ctx context.Context, from string, to []string, m *mail.Msg) error {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	if r.OAuth != nil {
		token, err := r.OAuth.accessToken(ctx)
		if err != nil {
			return err
		}
		r.Password = token
	}
	client, err := r.connect(ctx)
	if err == nil {
		err = client.Mail(envelope(from))
	}
	if err != nil {
		if r.OAuth != nil {
			r.OAuth.discard()
		}
		return r.failure(ctx, err, Denied)
	}
	refusals, err := r.addRecipients(ctx, client, to)
	if err != nil {
		return err
	}
	if len(refusals) < len(to) {
		if err := write(client, m); err != nil {
			return r.failure(ctx, err, Permanent)
		}
	}
	_ = client.Quit() // the server has the message by now
	return recipientsError(refusals, len(to))
}

// envelope puts an address in angle brackets, with any quotes it needs.
func envelope(address string) string { return (&netmail.Address{Address: address}).String() }

func write(client *smtp.Client, m *mail.Msg) error {
	body, err := client.Data()
	if err != nil {
		return err
	}
	if _, err := m.WriteTo(body); err != nil {
		return err
	}
	return body.Close()
}

// connect returns a session that is closed when ctx ends. The library sets no
// deadline on a greeting, and leaves the connection open after an error.
func (r Relay) connect(ctx context.Context) (*smtp.Client, error) {
	trust := &tls.Config{ServerName: r.Host, RootCAs: r.Roots, MinVersion: tls.VersionTLS12}
	dial := func(context.Context, string, string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", net.JoinHostPort(r.Host, fmt.Sprint(r.Port)))
		if err != nil {
			return nil, err
		}
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		if r.Security == ImplicitTLS {
			return tls.Client(conn, trust), nil
		}
		return conn, nil
	}
	policy := map[Security]mail.TLSPolicy{
		StartTLS: mail.TLSMandatory, NoTLS: mail.NoTLS,
		IfOffered: mail.TLSOpportunistic, ImplicitTLS: mail.TLSOpportunistic,
	}[r.Security]
	options := []mail.Option{mail.WithDialContextFunc(dial), mail.WithTLSConfig(trust), mail.WithTLSPolicy(policy)}
	if r.Username != "" {
		auth := mail.SMTPAuthAutoDiscover
		switch {
		case r.OAuth != nil:
			auth = mail.SMTPAuthXOAUTH2
		case r.Security == NoTLS || r.Security == IfOffered:
			auth = mail.SMTPAuthPlain // which the library sends in the clear only to this machine
		}
		options = append(options, mail.WithSMTPAuth(auth), mail.WithUsername(r.Username), mail.WithPassword(r.Password))
	}
	client, err := mail.NewClient(r.Host, options...)
	if err != nil {
		return nil, err
	}
	return client.DialToSMTPClientWithContext(ctx)
}

// failure words an error. A reply of 5xx is of the kind given, and all else is temporary.
func (r Relay) failure(ctx context.Context, err error, of5xx Kind) *Error {
	reply, isReply := errors.AsType[*textproto.Error](err)
	if !isReply {
		return &Error{Reason: redact(networkProblem(cmp.Or(ctx.Err(), err)), r.Password)}
	}
	e := &Error{Reason: fmt.Sprintf("SMTP %d %s", reply.Code, redact(reply.Msg, r.Password))}
	if reply.Code >= 500 {
		e.Kind = of5xx
	}
	return e
}
