package stream

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"

	"cotail/internal/kafka/auth"
)

// SASL holds a user's credentials. The zero value is no authentication.
type SASL struct {
	Mechanism          string // "plain", "scram-sha-256", "scram-sha-512", or "oauthbearer" with [Config.OAuth]
	Username, Password string
}

// OAuth supplies the tokens of the SASL mechanism "oauthbearer".
type OAuth struct {
	// Token is called for each connection, and again before its session expires.
	Token      func(context.Context) (string, error)
	Extensions map[string]string // such as Confluent Cloud's logicalCluster
}

// String leaves out the password.
func (s SASL) String() string { return s.Mechanism + " as " + s.Username }

func (s SASL) mechanism(oauth OAuth) (sasl.Mechanism, error) {
	if strings.HasPrefix(s.Mechanism, "scram-") && strings.ContainsFunc(s.Username+s.Password, unicode.IsControl) {
		return nil, errors.New("the SASL user name or password has a character that SCRAM does not allow")
	}
	switch s.Mechanism {
	case "":
		return nil, nil
	case "plain":
		return plain.Auth{User: s.Username, Pass: s.Password}.AsMechanism(), nil
	case "scram-sha-256":
		return scram.Auth{User: s.Username, Pass: s.Password}.AsSha256Mechanism(), nil
	case "scram-sha-512":
		return scram.Auth{User: s.Username, Pass: s.Password}.AsSha512Mechanism(), nil
	case "oauthbearer":
		if oauth.Token == nil {
			return nil, errors.New("the SASL mechanism oauthbearer needs Config.OAuth.Token")
		}
		return auth.Bearer(oauth.Token, oauth.Extensions), nil
	}
	return nil, fmt.Errorf("the SASL mechanism %q is none of plain, scram-sha-256, scram-sha-512 and oauthbearer", s.Mechanism)
}
