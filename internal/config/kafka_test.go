package config_test

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cotail/internal/config"
	"cotail/internal/testkit/testenv"
)

// checkForService makes the checks that only the service needs.
func checkForService(t *testing.T, text string) error {
	t.Helper()
	c, err := loadText(t, text, config.Settings{})
	if err != nil {
		return err
	}
	_, err = c.KafkaTLS()
	return cmp.Or(err, c.CheckWindowLimit())
}

func TestKafkaFaultsNameTheirKeyAndNoSecret(t *testing.T) {
	for text, want := range map[string]string{
		`kafka: {brokers: [localhost]}`:                                            "kafka.brokers: \"localhost\" is not an address",
		`kafka: {brokers: ["u:hunter2@h:1"]}`:                                      "kafka.brokers: an address holds a user name",
		`kafka: {partitions: 0}`:                                                   "kafka.partitions: 0 is out of range",
		`kafka: {topics: {alerts: "a b"}}`:                                         "kafka.topics.alerts: \"a b\" is not a topic name",
		`kafka: {topics: {state: cotail.ticks}}`:                                   "kafka.topics.state: \"cotail.ticks\" is also the ticks topic",
		`kafka: {sasl: {mechanism: scram-sha256, username: u, password: hunter2}}`: `did you mean "scram-sha-256"?`,
		`kafka: {sasl: {mechanism: plain, password: hunter2}}`:                     "kafka.sasl.username: is missing",
		`kafka: {tls: {cert_file: c.pem}}`:                                         "kafka.tls.key_file: is missing",
		`kafka: {tls: {cert_file: c.pem, key_file: "-----BEGIN hunter2"}}`:         "kafka.tls.key_file: holds PEM text",
		`kafka: {tls: {ca_file: absent.pem}}`:                                      "kafka.tls.ca_file: open ",
		`kafka: {compression: zsdt}`:                                               `kafka.compression: "zsdt" is not a codec`,
		`kafka: {client_id: "a\tb"}`:                                               "kafka.client_id: ",
		`kafka: {request_timeout: 30ms}`:                                           "kafka.request_timeout: 30ms is out of range",
		`kafka: {estimate_every: -1s}`:                                             "kafka.estimate_every: -1s is out of range",
		`limits: {future: -1s}`:                                                    "limits.future: -1s is out of range",
		`defaults: {window: 2000000}`:                                              "defaults.window: 2000000 is over the service's limit",
		`{limits: {window: 2000}, pairs: [{match: a, window: 3000}]}`:              "pairs[0].window: 3000 is over the service's limit",
	} {
		err := checkForService(t, text)
		if got := fmt.Sprint(err); !strings.Contains(got, want) || !strings.Contains(got, "line 1") || strings.Contains(got, "hunter2") {
			t.Errorf("%s\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestTokenSettingsAreChecked(t *testing.T) {
	const oauth = "mechanism: oauthbearer, client_id: desk, client_secret: hunter2"
	for section, want := range map[string]string{
		oauth:                               "token_url: is missing",
		oauth + ", token_url: issuer/token": "token_url: is not a web address",
		oauth + `, token_url: "https://u:hunter2@issuer"`:                         "token_url: holds a user name",
		oauth + `, token_url: "https://issuer", password: hunter2`:                "password: does not go with the mechanism oauthbearer",
		oauth + `, token_url: "https://issuer", extensions: {logical_cluster: a}`: `extensions: "logical_cluster" is not`,
		`mechanism: oauthbearer, token_url: "https://issuer", client_id: desk`:    "client_secret: is missing",
		"mechanism: aws-msk-iam":                                              "region: is missing",
		"mechanism: aws-msk-iam, region: London":                              `region: "London" is not`,
		"mechanism: aws-msk-iam, region: eu-west-2, role_arn: cotail":         `role_arn: "cotail" is not`,
		"mechanism: plain, username: u, password: hunter2, region: eu-west-2": "region: does not go with",
	} {
		got := fmt.Sprint(checkForService(t, "kafka: {sasl: {"+section+"}}"))
		if !strings.Contains(got, "kafka.sasl."+want) || strings.Contains(got, "hunter2") {
			t.Errorf("%s\n got %s\nwant %s", section, got, want)
		}
	}
}

func TestMSKImpliesTLS(t *testing.T) {
	c, err := loadText(t, "kafka: {sasl: {mechanism: AWS_MSK_IAM, region: us-gov-west-1}}", config.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if settings, err := c.KafkaTLS(); settings == nil || c.Kafka.SASL.Mechanism != config.MSKIAM {
		t.Errorf("got the mechanism %s and TLS %v, %v", c.Kafka.SASL.Mechanism, settings, err)
	}
}

func TestCertificatesLieBesideTheConfig(t *testing.T) {
	dir, certificate := t.TempDir(), testenv.NewCertificate(t)
	open := func(section string) (*tls.Config, error) {
		for name, data := range map[string][]byte{
			"c.pem": certificate.CertPEM, "k.pem": certificate.KeyPEM, "c.yaml": []byte("kafka: {tls: " + section + "}"),
		} {
			if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
				t.Fatal(err)
			}
		}
		c, err := config.LoadKafka(filepath.Join(dir, "c.yaml"))
		if err != nil {
			t.Fatal(err)
		}
		return c.KafkaTLS()
	}
	got, err := open("{ca_file: c.pem, cert_file: c.pem, key_file: k.pem, server_name: kafka}")
	if err != nil || !got.RootCAs.Equal(certificate.Pool) || len(got.Certificates) != 1 || got.ServerName != "kafka" {
		t.Errorf("got %+v and %v", got, err)
	}
	if got, err := open("{}"); err != nil || got == nil || got.RootCAs != nil {
		t.Errorf("an empty section gave %+v and %v, want TLS with the system's roots", got, err)
	}
	for _, wrong := range []string{"{ca_file: k.pem}", "{cert_file: k.pem, key_file: c.pem}"} {
		if _, err := open(wrong); err == nil || !strings.Contains(err.Error(), "PEM format") {
			t.Errorf("%s gave %v", wrong, err)
		}
	}
}
