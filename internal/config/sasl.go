package config

import (
	"cmp"
	"crypto/tls"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// The SASL mechanisms that use tokens.
const (
	OAuthBearer = "oauthbearer"
	MSKIAM      = "aws-msk-iam"
)

// SASL is a user's credentials. Which keys apply depends on the mechanism.
type SASL struct {
	Mechanism string `yaml:"mechanism"`

	Username string `yaml:"username"`
	Password string `yaml:"password"`

	TokenURL     string            `yaml:"token_url"`
	TokenCAFile  string            `yaml:"token_ca_file"` // the system's roots if empty
	ClientID     string            `yaml:"client_id"`
	ClientSecret string            `yaml:"client_secret"`
	Scope        string            `yaml:"scope"`
	Audience     string            `yaml:"audience"`
	Extensions   map[string]string `yaml:"extensions"`

	Region  string `yaml:"region"`
	Profile string `yaml:"profile"`
	RoleARN string `yaml:"role_arn"`
}

var (
	saslMechanisms = []string{"plain", "scram-sha-256", "scram-sha-512", OAuthBearer, MSKIAM}

	// The forms of RFC 7628, section 3.1.
	extensionName  = regexp.MustCompile(`^[A-Za-z]+$`)
	extensionValue = regexp.MustCompile(`^[ -~]+$`)
	awsRegion      = regexp.MustCompile(`^[a-z]+(-[a-z]+)+-\d+$`)
)

func (s *SASL) validate() error {
	s.Mechanism = strings.ReplaceAll(strings.ToLower(s.Mechanism), "_", "-")
	switch s.Mechanism {
	case OAuthBearer:
		keys := []string{"token_url", "token_ca_file", "client_id", "client_secret", "scope", "audience", "extensions"}
		return cmp.Or(s.allowOnly(keys...), s.validateOAuth())
	case MSKIAM:
		return cmp.Or(s.allowOnly("region", "profile", "role_arn"), s.validateMSK())
	}
	if !slices.Contains(saslMechanisms, s.Mechanism) {
		return errorAt("mechanism", "%q is not a mechanism; %s", s.Mechanism, suggest(s.Mechanism, saslMechanisms))
	}
	return cmp.Or(s.allowOnly("username", "password"), s.validatePassword())
}

// allowOnly refuses the keys of other mechanisms, which would be ignored.
func (s *SASL) allowOnly(keys ...string) error {
	given := map[string]bool{
		"username": s.Username != "", "password": s.Password != "",
		"token_url": s.TokenURL != "", "token_ca_file": s.TokenCAFile != "", "client_id": s.ClientID != "",
		"client_secret": s.ClientSecret != "", "scope": s.Scope != "", "audience": s.Audience != "", "extensions": s.Extensions != nil,
		"region": s.Region != "", "profile": s.Profile != "", "role_arn": s.RoleARN != "",
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if given[key] && !slices.Contains(keys, key) {
			return errorAt(key, "does not go with the mechanism %s, which takes %s", s.Mechanism, strings.Join(keys, ", "))
		}
	}
	return nil
}

func (s *SASL) validatePassword() error {
	switch {
	case s.Username == "":
		return errorAt("username", "is missing")
	case s.Password == "":
		return errorAt("password", `is missing; give it as "${KAFKA_PASSWORD}" to read it from the environment`)
	}
	return nil
}

func (s *SASL) validateOAuth() error {
	address, err := url.Parse(s.TokenURL)
	switch {
	case s.TokenURL == "":
		return errorAt("token_url", "is missing; give the address of the issuer's token endpoint")
	case err != nil || address.Hostname() == "" || address.Scheme != "http" && address.Scheme != "https":
		return errorAt("token_url", "is not a web address; give the whole of it, from https:// on")
	case address.User != nil:
		return errorAt("token_url", "holds a user name; give the credentials as client_id and client_secret")
	case s.ClientID == "":
		return errorAt("client_id", "is missing")
	case s.ClientSecret == "":
		return errorAt("client_secret", `is missing; give it as "${KAFKA_CLIENT_SECRET}" to read it from the environment`)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Extensions)) {
		if !extensionName.MatchString(name) || name == "auth" {
			return errorAt("extensions", "%q is not an extension's name; use letters only, as in logicalCluster", name)
		}
		if !extensionValue.MatchString(s.Extensions[name]) {
			return errorAt("extensions", "the value of %s must be printable ASCII, and not empty", name)
		}
	}
	return nil
}

func (s *SASL) validateMSK() error {
	switch {
	case s.Region == "":
		return errorAt("region", "is missing; give the cluster's, such as eu-west-2")
	case !awsRegion.MatchString(s.Region):
		return errorAt("region", "%q is not an AWS region; write it like eu-west-2", s.Region)
	case s.RoleARN != "" && !strings.HasPrefix(s.RoleARN, "arn:"):
		return errorAt("role_arn", "%q is not an ARN; write it like arn:aws:iam::123456789012:role/cotail", s.RoleARN)
	case s.RoleARN != "" && s.Profile != "":
		return errorAt("profile", "does not go with role_arn; set AWS_PROFILE to choose who assumes the role")
	}
	return nil
}

// TokenTLS reads kafka.sasl.token_ca_file. It returns nil without that key.
func (c *Config) TokenTLS() (*tls.Config, error) {
	if c.Kafka.SASL == nil || c.Kafka.SASL.TokenCAFile == "" {
		return nil, nil
	}
	roots, err := c.loadRoots(c.Kafka.SASL.TokenCAFile)
	if err != nil {
		return nil, c.locate(under("kafka.sasl.token_ca_file", err))
	}
	return &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}, nil
}
