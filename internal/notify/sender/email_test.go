package sender

import (
	"context"
	"crypto/x509"
	"fmt"
	"net"
	"net/mail"
	"slices"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/notify/notifytest"
)

func emailBy(server *notifytest.MailServer, security Security) Email {
	roots := x509.NewCertPool()
	roots.AddCert(server.Certificate)
	return Email{
		Relay: Relay{"127.0.0.1", server.Port, security, roots, notifytest.Username, notifytest.Password},
		Links: links,
		From:  &mail.Address{Name: "Risk", Address: "risk@example.com"},
		To:    []*mail.Address{{Name: "The désk", Address: "desk@example.com"}},
	}
}

func TestEmailConnects(t *testing.T) {
	for _, c := range []struct {
		server string
		client Security
	}{{"implicit", ImplicitTLS}, {"starttls", StartTLS}, {"starttls", IfOffered}, {"none", IfOffered}, {"none", NoTLS}} {
		server := notifytest.SMTP(t, c.server)
		if err := emailBy(server, c.client).Send(t.Context(), firing("a/b")); err != nil || len(server.Accepted()) != 1 {
			t.Errorf("%s to a server with %s: %v", c.client, c.server, err)
		}
	}
}

func TestEmailIsNotSentToAServerItCannotTrust(t *testing.T) {
	plain := notifytest.SMTP(t, "none")
	contains(t, failure(t, emailBy(plain, StartTLS).Send(t.Context(), firing("a/b"))).Reason, "does not support STARTTLS")
	e := emailBy(notifytest.SMTP(t, "starttls"), StartTLS)
	e.Roots = nil
	contains(t, failure(t, e.Send(t.Context(), firing("a/b"))).Reason, "set ca_file")
}

func TestEmailKeepsNamesOutOfHeadersAndThreadsTheEnd(t *testing.T) {
	server := notifytest.SMTP(t, "none")
	e, a := emailBy(server, NoTLS), firing(markup+"\r\nBcc: other@example.com")
	for _, a := range []alerts.Alert{a, a, resolved(a), firing(strings.Repeat("x", 5000)), firing("=?utf-8?q?x?=")} {
		must(t, e.Send(t.Context(), a))
	}
	got := server.Accepted()
	contains(t, strings.ReplaceAll(got[0].Subject, "\u200b", ""), "[CRITICAL] "+markup+"  Bcc: other@example.com: tdc_jump")
	contains(t, got[0].Body, markup, "rose from 0.10 to 0.40", links.Pair(a.Pair))
	contains(t, got[4].Subject, "?utf-8?q?x?=")
	if got[0].Header.Get("Bcc") != "" || !slices.Equal(got[0].To, []string{"desk@example.com"}) {
		t.Errorf("it went to %v, with the headers %v", got[0].To, got[0].Header)
	}
	id := got[0].Header.Get("Message-Id")
	if got[1].Header.Get("Message-Id") != id || got[2].Header.Get("Message-Id") == id || got[2].Header.Get("In-Reply-To") != id {
		t.Errorf("want a repeat with the id %s and an end in reply to it, got\n%v\n%v", id, got[1].Header, got[2].Header)
	}
}

func TestEmailDigestSpellsOutEveryAlert(t *testing.T) {
	server := notifytest.SMTP(t, "none")
	var batch []alerts.Alert
	for i := range 400 {
		batch = append(batch, firing(fmt.Sprint("x/", i)))
	}
	must(t, emailBy(server, NoTLS).SendDigest(t.Context(), batch))
	got := server.Accepted()[0]
	contains(t, got.Subject, "400 firing")
	for _, a := range batch {
		contains(t, got.Body, a.Summary)
	}
}

func TestEmailRepliesAreSortedIntoPermanentAndNot(t *testing.T) {
	server := notifytest.SMTP(t, "none")
	e := emailBy(server, NoTLS)
	for code, final := range map[int]bool{421: false, 451: false, 552: true, 554: true} {
		server.Fail(code)
		if f := failure(t, e.Send(t.Context(), firing("a/b"))); f.Permanent != final {
			t.Errorf("%d gives %#v", code, f)
		}
	}
	e.Password = "Mistyped99"
	if f := failure(t, e.Send(t.Context(), firing("a/b"))); !f.Permanent || !strings.HasSuffix(f.Reason, "the password ***") {
		t.Errorf("a wrong password gives %#v", f)
	}
}

func TestOneClosedMailboxDoesNotStopTheOthers(t *testing.T) {
	server := notifytest.SMTP(t, "none")
	e := emailBy(server, NoTLS)
	e.To = append([]*mail.Address{{Address: "closed@example.com"}}, e.To...)
	f := failure(t, e.Send(t.Context(), firing("a/b")))
	contains(t, f.Reason, "1 of 2 recipients refused: closed@example.com: SMTP 550")
	if got := server.Accepted(); !f.Permanent || len(got) != 1 || !slices.Equal(got[0].To, []string{"desk@example.com"}) {
		t.Errorf("got %#v and the mail %v", f, got)
	}
}

func TestEmailGivesUpOnAServerThatNeverGreets(t *testing.T) {
	mute, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer func() { _ = mute.Close() }()
	e := emailBy(notifytest.SMTP(t, "none"), NoTLS)
	e.Port = mute.Addr().(*net.TCPAddr).Port
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if f := failure(t, e.Send(ctx, firing("a/b"))); f.Permanent || f.Reason != "no answer within the timeout" {
		t.Errorf("got %#v", f)
	}
}
