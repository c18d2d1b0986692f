package preflight

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"go.uber.org/zap"

	"cotail/internal/kafka"
)

func allow(kind kmsg.ACLResourceType, name string, operations ...kmsg.ACLOperation) (acls []kfake.ACL) {
	for _, operation := range operations {
		acls = append(acls, kfake.ACL{Resource: kind, Name: name, Pattern: kmsg.ACLResourcePatternTypeLiteral, Operation: operation, Allow: true})
	}
	return acls
}

func TestEachFaultIsReportedWithItsFixAndNothingChanges(t *testing.T) {
	const topic, group = kmsg.ACLResourceTypeTopic, kmsg.ACLResourceTypeGroup
	const read, write, configs = kmsg.ACLOperationRead, kmsg.ACLOperationWrite, kmsg.ACLOperationDescribeConfigs
	var acls []kfake.ACL
	for _, some := range [][]kfake.ACL{
		allow(topic, "good", read, write), allow(topic, "readable", read), allow(topic, "compacted", read, write, configs),
		allow(topic, "state", read, write), allow(topic, "creatable", read, kmsg.ACLOperationCreate), allow(topic, "missing", read),
		allow(topic, "md.a", read), allow(topic, "md.gone", read), allow(group, "ours", read),
	} {
		acls = append(acls, some...)
	}
	cluster := kfake.MustCluster(kfake.NumBrokers(1), kfake.EnableSASL(), kfake.EnableACLs(), kfake.User("PLAIN", "desk", "secret", acls...),
		kfake.AllowAutoTopicCreation(), kfake.SeedTopics(2, "good", "readable", "hidden", "state", "md.a"))
	defer cluster.Close()
	if err := cluster.CreateTopic("compacted", 1, map[string]string{"cleanup.policy": "compact"}); err != nil {
		t.Fatal(err)
	}
	client := kafka.NewClient(kafka.Options{Brokers: cluster.ListenAddrs(), SASL: plain.Auth{User: "desk", Pass: "secret"}.AsMechanism()}, zap.NewNop())
	defer client.Close()

	plan := Plan{User: "desk", Groups: []string{"ours", "their desk"}, Sources: []Source{
		{Name: "md.*", Named: []string{"md.gone"}, Matches: func(name string) bool { return strings.HasPrefix(name, "md.") }},
		{Name: "fx.*", Matches: func(string) bool { return false }},
	}}
	for _, name := range []string{"good", "readable", "hidden", "compacted", "state", "creatable", "missing"} {
		use := map[bool]Use{true: State, false: Events}[name == "state"]
		plan.Topics = append(plan.Topics, Topic{kafka.TopicSpec{Name: name, Partitions: 3}, use, []kafka.Right{kafka.Read, kafka.Write}})
	}
	findings, err := Check(t.Context(), client, plan)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, f := range findings {
		got = append(got, fmt.Sprintf("%v %s: %s", f.Severity, f.Subject, f.Fix))
	}
	const grant = "kafka-acls.sh --add --allow-principal User:desk --operation "
	if diff := cmp.Diff([]string{
		"ok broker " + cluster.ListenAddrs()[0] + ": ",
		"ok topic good: ",
		"PROBLEM topic readable: " + grant + "Write --topic readable",
		"PROBLEM topic hidden: " + grant + "Read --operation Write --topic hidden",
		"PROBLEM topic compacted: kafka-configs.sh --alter --topic compacted --add-config cleanup.policy=delete",
		"warning topic state: " + grant + "DescribeConfigs --topic state",
		"ok topic creatable: ",
		"PROBLEM topic missing: kafka-topics.sh --create --topic missing --partitions 3\nor " + grant + "Create --topic missing",
		"ok topic md.a: ",
		"PROBLEM topic md.gone: correct the source's topic, or start its producer",
		"PROBLEM source fx.*: correct the pattern, start its producer, or allow this user Read on its topics",
		"ok group ours: ",
		"PROBLEM group their desk: " + grant + "Read --group 'their desk'",
	}, got); diff != "" {
		t.Error(diff)
	}
	if cluster.TopicInfo("creatable") != nil || cluster.GroupInfo("ours") != nil {
		t.Error("the check created a topic or a group")
	}
}

func TestSettingFaults(t *testing.T) {
	for _, c := range []struct {
		use         Use
		given       string
		replication int
		want        string
	}{
		{Ticks, "cleanup.policy=delete retention.ms=-1 message.timestamp.type=LogAppendTime min.insync.replicas=2", 3, ""},
		{Ticks, "", 1, ""},
		{Ticks, "cleanup.policy=compact,delete", 1, "PROBLEM cleanup.policy=delete"},
		{Ticks, "message.timestamp.type=CreateTime", 1, "warning message.timestamp.type=LogAppendTime"},
		{Events, "cleanup.policy=delete retention.ms=60000", 1, "warning retention.ms=604800000"},
		{Events, "unclean.leader.election.enable=true", 1, "warning unclean.leader.election.enable=false"},
		{Results, "cleanup.policy=compact max.message.bytes=100000 unclean.leader.election.enable=true", 1, ""},
		{Results, "max.message.bytes=1000", 1, "PROBLEM max.message.bytes=1048588"},
		{Results, "min.insync.replicas=2", 1, "PROBLEM min.insync.replicas=1"},
		{Results, "min.insync.replicas=1", 3, "warning min.insync.replicas=2"},
		{Prices, "max.message.bytes=1000 min.insync.replicas=1", 3, ""},
		{State, "cleanup.policy=compact retention.ms=1000 max.message.bytes=500000", 1, ""},
		{State, "max.message.bytes=100000", 1, "PROBLEM max.message.bytes=1048588"},
		{State, "cleanup.policy=delete retention.ms=-1", 1, "warning cleanup.policy=compact"},
		{Positions, "cleanup.policy=compact,delete retention.bytes=1000", 1, "PROBLEM cleanup.policy=compact"},
	} {
		given := make(settings)
		for setting := range strings.FieldsSeq(c.given) {
			key, value, _ := strings.Cut(setting, "=")
			given[key] = value
		}
		var got string
		for _, fault := range settingFaults(c.use, given, c.replication) {
			got += fault.severity.String() + " " + fault.fix
		}
		if got != c.want {
			t.Errorf("use %d with %s: got %q, want %q", c.use, c.given, got, c.want)
		}
	}
}
