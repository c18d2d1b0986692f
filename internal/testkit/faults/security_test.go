//go:build unix

package faults

import (
	"crypto/pbkdf2"
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"fmt"
	"hash"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"cotail/internal/testkit/testbed"
	"cotail/internal/testkit/testenv"
)

const user, password = "desk", "correct-horse"

// secureListeners are Apache Kafka's, beside its plain one.
type secureListeners struct {
	mutualTLS, sasl string // addresses
	cert, both      string // files: the certificate of broker and client, and that with its key
}

func newSecureListeners(t *testing.T) secureListeners {
	t.Helper()
	dir, certificate := t.TempDir(), testenv.NewCertificate(t)
	mutualTLS, errTLS := testbed.FreePort()
	sasl, errSASL := testbed.FreePort()
	l := secureListeners{"127.0.0.1:" + mutualTLS, "127.0.0.1:" + sasl, filepath.Join(dir, "cert.pem"), filepath.Join(dir, "both.pem")}
	if err := errors.Join(errTLS, errSASL,
		os.WriteFile(l.cert, certificate.CertPEM, 0o600),
		os.WriteFile(l.both, slices.Concat(certificate.KeyPEM, certificate.CertPEM), 0o600),
	); err != nil {
		t.Fatal(err)
	}
	return l
}

func (l secureListeners) properties() []string {
	const login = "listener.name.sasl_ssl.%s.sasl.jaas.config=org.apache.kafka.common.security.%s required %s;"
	return []string{
		"ssl.keystore.type=PEM", "ssl.keystore.location=" + l.both,
		"ssl.truststore.type=PEM", "ssl.truststore.location=" + l.cert,
		"listener.name.ssl.ssl.client.auth=required",
		"authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer",
		"super.users=User:ANONYMOUS", // whoever comes by the plain listener
		"ssl.principal.mapping.rules=RULE:^.*$/" + user + "/",
		"sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
		fmt.Sprintf(login, "plain", "plain.PlainLoginModule", fmt.Sprintf("user_%s=%q", user, password)),
		fmt.Sprintf(login, "scram-sha-256", "scram.ScramLoginModule", ""),
		fmt.Sprintf(login, "scram-sha-512", "scram.ScramLoginModule", ""),
	}
}

// security hands the pairs on through instances that each reach Kafka another way,
// as a user with few rights.
func security(s *scenario) {
	apache, ok := s.cluster.(apacheKafka)
	if !ok {
		s.Skip("the tests of package stream do this on the embedded broker")
	}
	s.addScramUser(1, sha256.New)
	s.addScramUser(2, sha512.New)
	s.grantRights()
	l := apache.secure
	sasl := func(mechanism, password string) string {
		return fmt.Sprintf("tls: {ca_file: %q}\n  sasl: {mechanism: %s, username: %s, password: %s}", l.cert, mechanism, user, password)
	}
	s.open()
	for _, way := range [][2]string{
		{l.mutualTLS, fmt.Sprintf("tls: {ca_file: %q, cert_file: %[1]q, key_file: %q}", l.cert, l.both)},
		{l.sasl, sasl("plain", password)},
		{l.sasl, sasl("scram-sha-256", password)},
		{l.sasl, sasl("scram-sha-512", password)},
	} {
		s.stopAll()
		s.brokers = way[0]
		s.writeConfig(way[1])
		s.start()
		s.send(s.rounds / 4)
		s.awaitOutput()
	}
	s.finishClean()

	// Waiting would not fix these, so they end the service.
	for _, way := range [][2]string{
		{l.mutualTLS, fmt.Sprintf("tls: {ca_file: %q}", l.cert)},
		{l.sasl, sasl("plain", password+"-2")},
		{l.sasl, sasl("scram-sha-512", password+"-2")},
	} {
		s.brokers = way[0]
		s.writeConfig(way[1])
		in := s.start()
		s.instances = nil
		s.await(in.name+" to give up", func() bool { return in.Exited() != nil })
		if log := in.Log(); in.Exited().ExitCode() != 1 || !strings.Contains(log, "kafka.tls") || strings.Contains(log, password) {
			s.Errorf("%s should exit 1, name the settings and keep the password to itself; it ended with %v", in.name, in.Exited())
		}
	}
}

// grantRights gives the user what docs/reference/kafka.md says it needs, and no more.
func (s *scenario) grantRights() {
	var req kmsg.CreateACLsRequest
	allow := func(kind kmsg.ACLResourceType, pattern kmsg.ACLResourcePatternType, name string, operations ...kmsg.ACLOperation) {
		for _, operation := range operations {
			req.Creations = append(req.Creations, kmsg.CreateACLsRequestCreation{
				ResourceType: kind, ResourcePatternType: pattern, ResourceName: name,
				Principal: "User:" + user, Host: "*", Operation: operation, PermissionType: kmsg.ACLPermissionTypeAllow,
			})
		}
	}
	const topic, group = kmsg.ACLResourceTypeTopic, kmsg.ACLResourceTypeGroup
	const named, prefixed = kmsg.ACLResourcePatternTypeLiteral, kmsg.ACLResourcePatternTypePrefixed
	allow(topic, named, s.topic("ticks"), kmsg.ACLOperationRead)
	for _, kind := range []string{"estimates", "alerts", "state"} {
		allow(topic, named, s.topic(kind), kmsg.ACLOperationRead, kmsg.ACLOperationWrite)
	}
	allow(topic, named, s.topic("rejected"), kmsg.ACLOperationWrite)
	allow(topic, named, s.topic("state"), kmsg.ACLOperationDescribeConfigs)
	allow(group, named, s.name, kmsg.ACLOperationRead)
	allow(group, prefixed, s.name+".", kmsg.ACLOperationRead)

	resp, err := req.RequestWith(s.Context(), s.client)
	s.must(err)
	for _, result := range resp.Results {
		s.must(kerr.ErrorForCode(result.ErrorCode))
	}
}

func (s *scenario) addScramUser(mechanism int8, digest func() hash.Hash) {
	const iterations, salt = 4096, "a pinch of salt"
	salted, err := pbkdf2.Key(digest, password, []byte(salt), iterations, digest().Size())
	s.must(err)
	req := kmsg.AlterUserSCRAMCredentialsRequest{Upsertions: []kmsg.AlterUserSCRAMCredentialsRequestUpsertion{
		{Name: user, Mechanism: mechanism, Iterations: iterations, Salt: []byte(salt), SaltedPassword: salted},
	}}
	resp, err := req.RequestWith(s.Context(), s.client)
	s.must(err)
	s.must(kerr.ErrorForCode(resp.Results[0].ErrorCode))
}
