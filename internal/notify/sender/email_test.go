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
		Relay: Relay{"127.0.0.1", server.Port, security, roots, notifytest.Username, notifytest.Password, nil},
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
	contains(t, strings.ReplaceAll(got[0].Subject, "\u200b", ""), "[CRITICAL] "+markup+"  Bcc: other@example.com: tail dependence rose")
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
	contains(t, got.Subject, "and 399 more alerts")
	for _, a := range batch {
		contains(t, got.Body, a.Pair+": "+a.Headline)
	}
}

func TestEmailRepliesAreSortedByKind(t *testing.T) {
	server := notifytest.SMTP(t, "none")
	e := emailBy(server, NoTLS)
	for code, want := range map[int]Kind{421: Temporary, 451: Temporary, 552: Permanent, 554: Permanent} {
		server.Fail(code)
		if f := failure(t, e.Send(t.Context(), firing("a/b"))); f.Kind != want {
			t.Errorf("%d gives %#v", code, f)
		}
	}
	e.Password = "Mistyped99"
	if f := failure(t, e.Send(t.Context(), firing("a/b"))); f.Kind != Denied || !strings.HasSuffix(f.Reason, "the password ***") {
		t.Errorf("a wrong password gives %#v", f)
	}
}

func TestOneMailboxDoesNotStopTheOthers(t *testing.T) {
	for _, c := range []struct {
		to, got, deferred string
		kind              Kind
	}{
		{"closed desk", "desk", "", Permanent},
		{"full desk", "desk", "full", Partial},
		{"full closed desk", "desk", "full", Permanent},
		{"full closed", "", "", Temporary},
		{"closed", "", "", Permanent},
		{"outside", "", "", Denied},
	} {
		addresses := func(names string) (all []string) {
			for name := range strings.FieldsSeq(names) {
				all = append(all, name+"@example.com")
			}
			return all
		}
		server := notifytest.SMTP(t, "none")
		server.Refuse("full@example.com", 452, [3]int{4, 2, 2})
		server.Refuse("outside@example.com", 554, [3]int{5, 7, 1})
		f := failure(t, emailBy(server, NoTLS).SendTo(t.Context(), addresses(c.to), []alerts.Alert{firing("a/b")}))
		var got []string
		for _, m := range server.Accepted() {
			got = append(got, m.To...)
		}
		if f.Kind != c.kind || !slices.Equal(f.Deferred, addresses(c.deferred)) || !slices.Equal(got, addresses(c.got)) {
			t.Errorf("to %s: got %#v, and mail to %v", c.to, f, got)
		}
		contains(t, f.Reason, addresses(c.to)[0]+": SMTP ")
	}
}

func TestEmailLogsInWithAToken(t *testing.T) {
	for _, refreshToken := range []string{"", notifytest.RefreshToken} {
		server, tokens := notifytest.SMTP(t, "starttls"), notifytest.Tokens(t)
		e := emailBy(server, StartTLS)
		e.Password = ""
		e.OAuth = &OAuth{TokenURL: tokens.URL, ClientID: notifytest.ClientID, ClientSecret: "Mistyped99", RefreshToken: refreshToken, Client: NewHTTPClient(nil)}
		if f := failure(t, e.Send(t.Context(), firing("a/b"))); f.Kind != Denied || !strings.HasSuffix(f.Reason, "invalid_client no application has the secret ***") {
			t.Errorf("a wrong secret gives %#v", f)
		}
		e.OAuth.ClientSecret = notifytest.ClientSecret
		must(t, e.Send(t.Context(), firing("a/b")))
		must(t, e.Send(t.Context(), firing("a/c")))

		e.OAuth.token.AccessToken = "revoked"
		if f := failure(t, e.Send(t.Context(), firing("a/d"))); f.Kind != Denied {
			t.Errorf("a revoked token gives %#v", f)
		}
		must(t, e.Send(t.Context(), firing("a/d")))
		if mails, issued := len(server.Accepted()), tokens.Issued.Load(); mails != 3 || issued != 2 {
			t.Errorf("%d mails with %d tokens, want 3 with 2", mails, issued)
		}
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
	if f := failure(t, e.Send(ctx, firing("a/b"))); f.Kind != Temporary || f.Reason != "no answer within the timeout" {
		t.Errorf("got %#v", f)
	}
}
