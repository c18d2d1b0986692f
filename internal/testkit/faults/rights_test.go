//go:build unix

package faults

import (
	"net/http"
	"os/exec"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// signIn replaces the scenario's first instance with one that has a token and few rights.
func (s *scenario) signIn(nodes *threeNodes) *instance {
	s.grantRights()
	s.open().stop()
	s.brokers = strings.Join(nodes.oauth, ",")
	s.writeConfig(nodes.issuer.section(password, "kafka"))
	in := s.start()
	in.awaitReady()
	return in
}

// oauthSessions outlasts several tokens and sessions.
func oauthSessions(s *scenario, nodes *threeNodes) {
	issued := nodes.issuer.issued.Load()
	in := s.signIn(nodes)
	for began := time.Now(); time.Since(began) < tokenLifetime*3/2; {
		s.sendDuring(s.rounds/20, func() {})
	}
	s.awaitOutput()
	rebalances, tokens := in.metric("cotail_rebalances_total"), nodes.issuer.issued.Load()-issued
	if rebalances != 1 || tokens < 3 || in.logged("warn", "waiting for Kafka") {
		s.Errorf("%v assignments and %d tokens; want one, several, and no outage", rebalances, tokens)
	}
	s.finishClean()

	for reason, section := range map[string]string{
		"invalid_client": nodes.issuer.section(password+"-2", "kafka"),
		"invalid_token":  nodes.issuer.section(password, "another"),
	} {
		s.writeConfig(section)
		in := s.start()
		s.instances = nil
		s.await(in.name+" to give up", func() bool { return in.Exited() != nil })
		if log := in.Log(); in.Exited().ExitCode() != 1 || !strings.Contains(log, reason) || strings.Contains(log, password) {
			s.Errorf("%s should exit 1, say %s and keep the secret to itself; it ended with %v", in.name, reason, in.Exited())
		}
	}
}

// revokedRights takes rights away from a running instance, and gives them back.
func revokedRights(s *scenario, nodes *threeNodes) {
	in := s.signIn(nodes)
	s.expectCheck(0, "this user may join it")

	s.revoke(kmsg.ACLResourceTypeGroup, s.name+".")
	s.await("the log to name the right", func() bool { return in.logged("warn", "not authorized to read the group "+s.name+".channel.desk") })
	in.awaitStatus("/readyz", http.StatusServiceUnavailable)
	s.send(s.rounds / 3)
	s.awaitOutput()
	s.expectCheck(1, "--operation Read --group "+s.name+".channel.desk")
	s.grantRights()
	in.awaitReady()

	s.revoke(kmsg.ACLResourceTypeTopic, s.topic("estimates"))
	s.send(s.rounds / 3)
	s.await("/readyz to name the topic", func() bool {
		_, reason := in.get("/readyz")
		return strings.Contains(reason, "not authorized") && strings.Contains(reason, s.topic("estimates"))
	})
	s.expectCheck(1, "--operation Read --operation Write --topic "+s.topic("estimates"))
	if in.logged("warn", "creating the topic") {
		s.Error("a topic without rights was taken for a missing one")
	}
	s.grantRights()
	s.finishClean()
}

func (s *scenario) revoke(kind kmsg.ACLResourceType, name string) {
	s.Helper()
	resp, err := (&kmsg.DeleteACLsRequest{Filters: []kmsg.DeleteACLsRequestFilter{{
		ResourceType: kind, ResourceName: &name, ResourcePatternType: kmsg.ACLResourcePatternTypeAny,
		Operation: kmsg.ACLOperationAny, PermissionType: kmsg.ACLPermissionTypeAny,
	}}}).RequestWith(s.Context(), s.client)
	s.must(err)
	s.must(kerr.ErrorForCode(resp.Results[0].ErrorCode))
}

func (s *scenario) expectCheck(status int, text string) {
	s.Helper()
	cmd := exec.CommandContext(s.Context(), s.monitor, "check", "--config", s.config, "--connect")
	out, _ := cmd.CombinedOutput() // the status is checked below
	if cmd.ProcessState.ExitCode() != status || !strings.Contains(string(out), text) {
		s.Errorf("check --connect should exit %d and say %q; it ended with %v:\n%s", status, text, cmd.ProcessState, out)
	}
}
