package notifytest

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"log"
	"mime"
	"mime/quotedprintable"
	"net"
	"net/http/httptest"
	"net/mail"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// The account that the mail server knows.
const (
	Username = "cotail"
	Password = "Hunter2Hunter2"
)

// A Mail is a message that the server has accepted, decoded.
type Mail struct {
	To            []string // of the envelope
	Header        mail.Header
	Subject, Body string
}

// A MailServer takes mail from [Username] for anyone but closed@ any domain.
type MailServer struct {
	Port        int
	Certificate *x509.Certificate

	tb       testing.TB
	mu       sync.Mutex
	replies  []int
	refused  map[string]*smtp.SMTPError // by recipient
	accepted []Mail
}

// SMTP starts a mail server whose security is "implicit", "starttls" or "none".
func SMTP(tb testing.TB, security string) *MailServer {
	tb.Helper()
	lender := httptest.NewTLSServer(nil) // of a certificate for 127.0.0.1
	lender.Close()
	trust := &tls.Config{Certificates: lender.TLS.Certificates}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	m := &MailServer{Port: listener.Addr().(*net.TCPAddr).Port, Certificate: lender.Certificate(), tb: tb}
	m.refused = map[string]*smtp.SMTPError{}
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return &session{server: m}, nil }))
	server.MaxLineLength, server.ErrorLog = 1000, log.New(io.Discard, "", 0)
	switch security {
	case "implicit":
		listener = tls.NewListener(listener, trust)
	case "starttls":
		server.TLSConfig = trust
	default:
		server.AllowInsecureAuth = true
	}
	go func() { _ = server.Serve(listener) }()
	tb.Cleanup(func() { _, _ = server.Close(), listener.Close() })
	return m
}

// Fail scripts the reply codes to the next messages.
func (m *MailServer) Fail(codes ...int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.replies = append(m.replies, codes...)
}

// Refuse sets the reply to a recipient. With the code 0 they are accepted again.
func (m *MailServer) Refuse(recipient string, code int, enhanced smtp.EnhancedCode) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.refused[recipient] = &smtp.SMTPError{Code: code, EnhancedCode: enhanced, Message: "as scripted"}
}

// Accepted returns the messages so far.
func (m *MailServer) Accepted() []Mail {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.accepted)
}

type session struct {
	server *MailServer
	known  bool
	to     []string
}

func (*session) AuthMechanisms() []string { return []string{sasl.Plain, "XOAUTH2"} }
func (*session) Logout() error            { return nil }
func (s *session) Reset()                 { s.to = nil }

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	if mechanism != sasl.Plain {
		return xoauth2{s}, nil
	}
	return sasl.NewPlainServer(func(_, username, password string) error {
		if s.known = username == Username && password == Password; !s.known {
			return &smtp.SMTPError{Code: 535, Message: "no account has the password " + password}
		}
		return nil
	}), nil
}

func (s *session) Mail(string, *smtp.MailOptions) error {
	if !s.known {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	if strings.HasPrefix(to, "closed@") {
		return &smtp.SMTPError{Code: 550, Message: "no such mailbox"}
	}
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	if reply := s.server.refused[to]; reply != nil && reply.Code != 0 {
		return reply
	}
	s.to = append(s.to, to)
	return nil
}

func (s *session) Data(r io.Reader) error {
	raw, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	m := s.server
	received, err := parseMail(raw)
	if err != nil {
		m.tb.Errorf("an invalid mail: %v\n%.600s", err, raw)
		return err
	}
	received.To = s.to
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.replies) > 0 {
		code := m.replies[0]
		m.replies = m.replies[1:]
		return &smtp.SMTPError{Code: code, Message: "as scripted"}
	}
	m.accepted = append(m.accepted, received)
	return nil
}

func parseMail(raw []byte) (Mail, error) {
	message, err := mail.ReadMessage(bytes.NewReader(raw))
	if err != nil {
		return Mail{}, err
	}
	_, errDate := message.Header.Date()
	_, errID := mail.ParseAddress(message.Header.Get("Message-Id")) // the two share their syntax
	subject, errSubject := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	body, errBody := io.ReadAll(quotedprintable.NewReader(message.Body))
	return Mail{Header: message.Header, Subject: subject, Body: string(body)}, errors.Join(errDate, errID, errSubject, errBody)
}
