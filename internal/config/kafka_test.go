package config_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"cotail/internal/config"
	"cotail/internal/testkit/testenv"
	"cotail/stream"
)

func streamConfig(t *testing.T, text string, brokers ...string) (stream.Config, error) {
	t.Helper()
	c, err := loadText(t, text, config.Settings{})
	if err != nil {
		return stream.Config{}, err
	}
	return c.Stream(brokers)
}

func TestKafkaSection(t *testing.T) {
	want := stream.DefaultConfig()
	if got, err := streamConfig(t, ""); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("an empty config gave %+v and %v", got, err)
	}

	t.Setenv("BROKERS", "a:1, b:2")
	const text = `
kafka:
  brokers: ${BROKERS}
  group: desk
  topics: {ticks: prices}
  partitions: 3
  replication: 2
  session_timeout: 45s
  checkpoint_every: 1m
  sasl: {mechanism: SCRAM-SHA-512, username: u, password: p}
limits: {pairs: 10, name_bytes: 20, message_bytes: 300, future: 0s}`
	want.Brokers, want.Group, want.Topics.Ticks = []string{"a:1", "b:2"}, "desk", "prices"
	want.Partitions, want.Replication, want.SessionTimeout, want.CheckpointEvery = 3, 2, 45*time.Second, time.Minute
	want.SASL = stream.SASL{Mechanism: "scram-sha-512", Username: "u", Password: "p"}
	want.Limits = stream.Limits{Pairs: 10, NameBytes: 20, MessageBytes: 300}
	if got, err := streamConfig(t, text); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v and %v, want %+v", got, err, want)
	}
	if got, _ := streamConfig(t, text, "c:3"); !reflect.DeepEqual(got.Brokers, []string{"c:3"}) {
		t.Errorf("--brokers gave %v", got.Brokers)
	}
	if _, err := streamConfig(t, text, "c"); !errors.As(err, new(*config.FlagError)) {
		t.Errorf("a wrong --brokers gave %v", err)
	}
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
		`limits: {future: -1s}`:                                                    "limits.future: -1s is out of range",
		`defaults: {window: 2000000}`:                                              "defaults.window: 2000000 is over the service's limit",
		`{limits: {window: 2000}, pairs: [{match: a, window: 3000}]}`:              "pairs[0].window: 3000 is over the service's limit",
	} {
		_, err := streamConfig(t, text)
		if got := fmt.Sprint(err); !strings.Contains(got, want) || !strings.Contains(got, "line 1") || strings.Contains(got, "hunter2") {
			t.Errorf("%s\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestCertificatesLieBesideTheConfig(t *testing.T) {
	dir, certificate := t.TempDir(), testenv.NewCertificate(t)
	open := func(section string) (stream.Config, error) {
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
		return c.Stream(nil)
	}
	got, err := open("{ca_file: c.pem, cert_file: c.pem, key_file: k.pem, server_name: kafka}")
	if err != nil || !got.TLS.RootCAs.Equal(certificate.Pool) || len(got.TLS.Certificates) != 1 || got.TLS.ServerName != "kafka" {
		t.Errorf("got %+v and %v", got.TLS, err)
	}
	if got, err := open("{}"); err != nil || got.TLS == nil || got.TLS.RootCAs != nil {
		t.Errorf("an empty section gave %+v and %v, want TLS with the system's roots", got.TLS, err)
	}
	for _, wrong := range []string{"{ca_file: k.pem}", "{cert_file: k.pem, key_file: c.pem}"} {
		if _, err := open(wrong); err == nil || !strings.Contains(err.Error(), "PEM format") {
			t.Errorf("%s gave %v", wrong, err)
		}
	}
}
