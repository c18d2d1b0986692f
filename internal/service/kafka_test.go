package service

import (
	"encoding/pem"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"cotail/internal/config"
	"cotail/stream"
)

func streamConfig(t *testing.T, text string, brokers ...string) (stream.Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "cotail.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, err := config.LoadKafka(path)
	if err != nil {
		t.Fatal(err)
	}
	return StreamConfig(cfg, brokers)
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

func TestTokenSettingsReachTheIssuer(t *testing.T) {
	issuer := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id, secret, _ := r.BasicAuth()
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token":"%s %s %s"}`, id, secret, r.FormValue("scope"))
	}))
	defer issuer.Close()
	roots := filepath.Join(t.TempDir(), "roots.pem")
	if err := os.WriteFile(roots, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: issuer.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg := new(config.Config)
	cfg.Kafka.SASL = &config.SASL{
		Mechanism: config.OAuthBearer, TokenURL: issuer.URL, TokenCAFile: roots,
		ClientID: "desk", ClientSecret: "hunter2", Scope: "kafka", Extensions: map[string]string{"logicalCluster": "lkc-1"},
	}
	s, err := StreamConfig(cfg, nil)
	if err != nil {
		t.Fatal(err)
	}
	token, err := s.OAuth.Token(t.Context())
	if token != "desk hunter2 kafka" || s.SASL.Mechanism != "oauthbearer" || s.OAuth.Extensions["logicalCluster"] != "lkc-1" {
		t.Errorf("got the token %q, %v, and the settings %+v", token, err, s)
	}
}
