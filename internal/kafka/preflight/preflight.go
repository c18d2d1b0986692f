// Package preflight finds what would keep the service from working on a cluster:
// brokers out of reach, missing rights and wrong topic settings. It changes nothing.
package preflight

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cotail/internal/kafka"
)

// A Plan is what the service needs of a cluster.
type Plan struct {
	User    string // as Kafka's access control lists name it; empty if unknown
	Topics  []Topic
	Sources []Source
	Groups  []string
}

// A Source is a set of topics that others own, and the service only reads.
type Source struct {
	Name    string
	Named   []string // those that are named in full
	Matches func(topic string) bool
}

// A Severity ranks a Finding.
type Severity int

// The severities, from the least.
const (
	OK      Severity = iota
	Warning          // the service works, at some risk
	Problem          // it fails, stalls or loses data
)

func (s Severity) String() string { return [...]string{"ok", "warning", "PROBLEM"}[s] }

// A Finding is one thing learnt of a broker, topic or group.
type Finding struct {
	Severity      Severity
	Subject, Text string
	Fix           string // empty if nothing is wrong
}

type checker struct {
	client   *kafka.Client
	user     string
	brokers  int
	findings []Finding
}

// Check returns at least one finding for each broker, topic and group. Its error
// means that the cluster could not be asked.
func Check(ctx context.Context, client *kafka.Client, plan Plan) ([]Finding, error) {
	c := &checker{client: client, user: cmp.Or(plan.User, "NAME")}
	if err := c.checkBrokers(ctx); err != nil {
		return nil, client.Explain(err)
	}
	for _, topic := range plan.Topics {
		c.checkTopic(ctx, topic)
	}
	for _, source := range plan.Sources {
		c.checkSource(ctx, source)
	}
	for _, group := range plan.Groups {
		c.checkGroup(ctx, group)
	}
	return c.findings, ctx.Err()
}

func (c *checker) add(severity Severity, subject, text, fix string) {
	c.findings = append(c.findings, Finding{severity, subject, text, fix})
}

func (c *checker) cannotCheck(subject string, err error) {
	c.add(Problem, subject, "cannot be checked: "+err.Error(), "see that the cluster is healthy, and check again")
}

func (c *checker) checkBrokers(ctx context.Context) error {
	reached, err := c.client.ReachBrokers(ctx)
	c.brokers = len(reached)
	for _, address := range slices.Sorted(maps.Keys(reached)) {
		if err := reached[address]; err != nil {
			c.add(Problem, "broker "+address, "is in the cluster, but cannot be used from here: "+err.Error(),
				"open the way to it, or correct its advertised.listeners")
		} else {
			c.add(OK, "broker "+address, "answers", "")
		}
	}
	return err
}

func (c *checker) checkSource(ctx context.Context, source Source) {
	matching, err := c.client.ListMatching(ctx, source.Matches)
	if err != nil {
		c.cannotCheck("source "+source.Name, err)
		return
	}
	names := slices.AppendSeq(slices.Clone(source.Named), maps.Keys(matching))
	slices.Sort(names)
	if len(names) == 0 {
		c.add(Problem, "source "+source.Name, "matches no topic that this user may see",
			"correct the pattern, start its producer, or allow this user Read on its topics")
	}
	for _, name := range slices.Compact(names) {
		c.checkTopic(ctx, Topic{Spec: kafka.TopicSpec{Name: name}, Use: Prices, Rights: []kafka.Right{kafka.Read}})
	}
}

func (c *checker) checkGroup(ctx context.Context, group string) {
	subject := "group " + group
	switch rights, err := c.client.GroupRights(ctx, group); {
	case err != nil:
		c.cannotCheck(subject, err)
	case rights.Lacks(kafka.Read):
		c.add(Problem, subject, "this user lacks Read", c.grant("group", group, "Read"))
	case rights.Known():
		c.add(OK, subject, "this user may join it", "")
	default:
		c.add(OK, subject, "this user may see it; the brokers do not say whether it has Read", "")
	}
}

func (c *checker) grant(kind, name string, operations ...string) string {
	return fmt.Sprintf("kafka-acls.sh --add --allow-principal %s --operation %s --%s %s",
		shellWord("User:"+c.user), strings.Join(operations, " --operation "), kind, shellWord(name))
}

// shellWord quotes text unless a shell would take it as it is.
func shellWord(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-:@"
	if strings.Trim(text, plain) == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
