package sender

import (
	"context"
	"crypto/sha256"
	"fmt"
	netmail "net/mail"
	"strings"

	"github.com/wneessen/go-mail"

	"cotail/alerts"
)

// emailAlerts keeps a digest to a few megabytes at worst.
const emailAlerts = 1000

// Email sends plain-text mail.
type Email struct {
	Relay
	Links Links
	From  *netmail.Address
	To    []*netmail.Address
}

// Send mails one alert.
func (e Email) Send(ctx context.Context, a alerts.Alert) error {
	return e.SendDigest(ctx, []alerts.Alert{a})
}

// Fit returns how many alerts from the start of batch one digest can hold.
func (e Email) Fit(batch []alerts.Alert) int { return min(len(batch), emailAlerts) }

// SendDigest mails alerts as one message, which spells out each of them.
func (e Email) SendDigest(ctx context.Context, batch []alerts.Alert) error {
	return e.SendTo(ctx, e.Recipients(), batch)
}

// Recipients returns the bare addresses of To.
func (e Email) Recipients() []string {
	addresses := make([]string, len(e.To))
	for i, to := range e.To {
		addresses[i] = to.Address
	}
	return addresses
}

// SendTo is [Email.SendDigest] for some of the [Email.Recipients].
func (e Email) SendTo(ctx context.Context, recipients []string, batch []alerts.Alert) error {
	n := digest(batch, e.Links, layout{others: len(batch), line: summary})
	m := mail.NewMsg(mail.WithNoDefaultUserAgent())
	m.FromMailAddress(e.From)
	m.ToMailAddress(e.To...)
	// A mail program would decode "=?" in a name as the start of an encoded word.
	m.Subject(strings.ReplaceAll(n.title(), "=?", "=\u200b?"))
	m.SetDate()
	m.SetMessageIDWithValue(e.messageID(batch...))
	m.SetGenHeader("Auto-Submitted", "auto-generated") // no out-of-office replies
	if a := batch[0]; len(batch) == 1 && a.State == alerts.Resolved {
		a.State = alerts.Firing
		m.SetGenHeader(mail.HeaderInReplyTo, "<"+e.messageID(a)+">")
		m.SetGenHeader(mail.HeaderReferences, "<"+e.messageID(a)+">")
	}
	m.SetBodyString(mail.TypeTextPlain, emailBody(n))
	return e.submit(ctx, e.From.Address, recipients, m)
}

// emailBody repeats the title, which a mail program may cut short. The links follow
// the first paragraph, as a digest may have a thousand more.
func emailBody(m message) string {
	parts := []string{m.title(), m.paragraphs[0]}
	for _, l := range m.links {
		parts = append(parts, l.label+": "+l.url)
	}
	return strings.Join(append(parts, m.paragraphs[1:]...), "\n\n") + "\n"
}

// messageID depends only on the alerts and the recipients, so that a mailbox can
// drop a repeat.
func (e Email) messageID(batch ...alerts.Alert) string {
	hash := sha256.New()
	fmt.Fprintln(hash, e.To)
	for _, a := range batch {
		fmt.Fprintln(hash, messageID(a))
	}
	domain := e.From.Address[strings.LastIndexByte(e.From.Address, '@'):]
	return fmt.Sprintf("cotail.%x%s", hash.Sum(nil)[:12], domain)
}

// Close does nothing: each mail has a connection of its own.
func (Email) Close() {}
