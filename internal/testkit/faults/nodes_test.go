//go:build unix

package faults

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"cotail/internal/testkit/testbed"
	"cotail/internal/testkit/testenv"
)

// These run one after another, each on a cluster that is whole again.
var clusterScenarios = []struct {
	name string
	run  func(*scenario, *threeNodes)
}{
	{"CompactedTicks", compactedTicks},
	{"SmallMessages", smallMessages},
	{"Quotas", quotas},
	{"OAuth", oauthSessions},
	{"RevokedRights", revokedRights},
	{"BootstrapBrokerKilled", bootstrapBrokerKilled},
	{"FirstBrokerFrozen", firstBrokerFrozen},
	{"RollingRestart", rollingRestart},
	{"UncleanElection", uncleanElection},
}

func runOnThreeNodes(t *testing.T, monitor string) {
	t.Helper()
	nodes := startThreeNodes(t)
	for _, test := range clusterScenarios {
		t.Run(test.name, func(t *testing.T) {
			s := newScenario(t, test.name, monitor, nodes)
			s.brokers, s.session = nodes.addresses(0), 0
			s.awaitInSync()
			test.run(s, nodes)
		})
	}
}

// threeNodes is Apache Kafka with its default timeouts. Beside its plain listener,
// each node has one that takes the issuer's tokens.
type threeNodes struct {
	testbed.Cluster
	issuer *issuer
	oauth  []string // addresses
}

func startThreeNodes(t *testing.T) *threeNodes {
	t.Helper()
	testenv.Program(t, "java")
	testenv.Program(t, "mvn")
	t.Setenv("KAFKA_JVM_OPTIONS", "-Xmx400m -XX:+UseSerialGC -XX:TieredStopAtLevel=1")
	nodes := &threeNodes{issuer: startIssuer(t)}
	options := make([]testbed.KafkaOptions, 3)
	for i := range options {
		port, err := testbed.FreePort()
		if err != nil {
			t.Fatal(err)
		}
		nodes.oauth = append(nodes.oauth, "127.0.0.1:"+port)
		options[i] = testbed.KafkaOptions{
			Root: testenv.Root(t), Dir: t.ArtifactDir(),
			Listeners:  []string{"SASL_PLAINTEXT://" + nodes.oauth[i]},
			Properties: append(nodes.issuer.properties(), "log.cleaner.backoff.ms=500"),
			JVMOptions: []string{"-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls=" + nodes.issuer.keysURL()},
		}
	}
	var err error
	if nodes.Cluster, err = testbed.NewCluster(options...); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(nodes.Kill)
	if err := nodes.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	return nodes
}

func (n *threeNodes) Addr() string                { return n.Cluster[0].Addr() }
func (n *threeNodes) Stop() error                 { n.Kill(); return nil }
func (*threeNodes) Compact()                      {}
func (*threeNodes) requestTimeout() time.Duration { return 2 * time.Second }

// addresses lists every node, beginning with one of them.
func (n *threeNodes) addresses(first int) string {
	var all []string
	for i := range n.Cluster {
		all = append(all, n.Cluster[(first+i)%len(n.Cluster)].Addr())
	}
	return strings.Join(all, ",")
}

// awaitInSync waits until three brokers have every replica in sync, and then gives
// each partition back to its first replica.
func (s *scenario) awaitInSync() {
	s.Helper()
	s.await("every replica to be in sync", func() bool {
		resp, err := kmsg.NewPtrMetadataRequest().RequestWith(s.Context(), s.client)
		return err == nil && len(resp.Brokers) == 3 && !slices.ContainsFunc(resp.Topics, func(topic kmsg.MetadataResponseTopic) bool {
			return slices.ContainsFunc(topic.Partitions, func(p kmsg.MetadataResponseTopicPartition) bool { return len(p.ISR) < len(p.Replicas) })
		})
	})
	s.electLeaders(preferredElection)
}

const preferredElection, uncleanElectionType = 0, 1

func (s *scenario) electLeaders(kind int8) {
	s.Helper()
	s.retry("electing leaders", func() error {
		resp, err := (&kmsg.ElectLeadersRequest{ElectionType: kind, TimeoutMillis: 10_000}).RequestWith(s.Context(), s.client)
		if err != nil {
			return err
		}
		return kerr.ErrorForCode(resp.ErrorCode)
	})
}

// coordinator returns the node that runs the scenario's group.
func (s *scenario) coordinator() (node int) {
	s.Helper()
	s.retry("finding the coordinator", func() error {
		resp, err := (&kmsg.FindCoordinatorRequest{CoordinatorKey: s.name}).RequestWith(s.Context(), s.client)
		if err != nil {
			return err
		}
		node = int(resp.NodeID)
		return kerr.ErrorForCode(resp.ErrorCode)
	})
	return node
}

// createTopic makes one of the scenario's topics. Given replicas, each partition has just those.
func (s *scenario) createTopic(kind string, settings map[string]string, replicas ...int32) {
	s.Helper()
	topic := kmsg.CreateTopicsRequestTopic{Topic: s.topic(kind), NumPartitions: partitions, ReplicationFactor: -1}
	for name, value := range settings {
		topic.Configs = append(topic.Configs, kmsg.CreateTopicsRequestTopicConfig{Name: name, Value: &value})
	}
	if replicas != nil {
		topic.NumPartitions = -1
		for partition := range int32(partitions) {
			topic.ReplicaAssignment = append(topic.ReplicaAssignment, kmsg.CreateTopicsRequestTopicReplicaAssignment{Partition: partition, Replicas: replicas})
		}
	}
	resp, err := (&kmsg.CreateTopicsRequest{TimeoutMillis: 30_000, Topics: []kmsg.CreateTopicsRequestTopic{topic}}).RequestWith(s.Context(), s.client)
	s.must(err)
	s.must(kerr.ErrorForCode(resp.Topics[0].ErrorCode))
	s.endOffsets(topic.Topic) // waits for its leaders
}
