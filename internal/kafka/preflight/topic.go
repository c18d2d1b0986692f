package preflight

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"cotail/internal/format/humanize"
	"cotail/internal/kafka"
)

// A Topic is one that the service uses.
type Topic struct {
	Spec   kafka.TopicSpec // how the service creates it if it is missing
	Use    Use
	Rights []kafka.Right
}

// A Use is what a topic holds, which decides the settings that it needs.
type Use int

// The uses of a topic.
const (
	Results   Use = iota // estimates and rejected messages, of which any may be dropped
	Ticks                // every record counts, and the broker should stamp them
	Events               // every record counts: alerts and bars
	Prices               // as Events, but the topic is someone else's
	State                // checkpoints
	Positions            // the latest of each key must stay
)

func (c *checker) checkTopic(ctx context.Context, topic Topic) {
	name := topic.Spec.Name
	subject := "topic " + name
	access, err := c.client.TopicAccess(ctx, name)
	if err != nil {
		c.cannotCheck(subject, err)
		return
	}
	if access.Missing {
		c.checkMissing(ctx, subject, topic)
		return
	}

	before := len(c.findings)
	var lacking []string
	for _, right := range topic.Rights {
		if access.Rights.Lacks(right) {
			lacking = append(lacking, string(right))
		}
	}
	if lacking != nil {
		c.add(Problem, subject, "this user lacks "+strings.Join(lacking, " and "), c.grant("topic", name, lacking...))
	}
	if access.Partitions == 0 {
		return // it is hidden from this user
	}
	note := c.checkSettings(ctx, subject, topic, access)
	if len(c.findings) > before {
		return
	}
	if !access.Rights.Known() {
		note += "; the brokers do not say which rights this user has"
	}
	c.add(OK, subject, fmt.Sprintf("%s, replication %d%s", humanize.Counted(access.Partitions, "partition"), access.Replication, note), "")
}

func (c *checker) checkMissing(ctx context.Context, subject string, topic Topic) {
	if topic.Use == Prices {
		c.add(Problem, subject, "does not exist", "correct the source's topic, or start its producer")
		return
	}
	err := c.client.CheckCreate(ctx, topic.Spec)
	_, forbidden := errors.AsType[*kafka.RightError](err)
	switch {
	case forbidden:
		c.add(Problem, subject, "does not exist, and this user lacks Create",
			createCommand(topic.Spec)+"\nor "+c.grant("topic", topic.Spec.Name, "Create"))
	case err != nil:
		c.add(Problem, subject, "does not exist, and the brokers would refuse it: "+err.Error(), createCommand(topic.Spec))
	default:
		c.add(OK, subject, "does not exist, and will be created; its rights can be checked then", "")
	}
}

// checkSettings returns a note for the topic's summary if it could not check them.
func (c *checker) checkSettings(ctx context.Context, subject string, topic Topic, access kafka.TopicAccess) (note string) {
	name := topic.Spec.Name
	if access.Leaderless > 0 {
		c.add(Problem, subject, "has no leader for "+humanize.Counted(access.Leaderless, "partition"), "start the brokers that hold them")
	}
	if access.Replication == 1 && c.brokers > 1 && topic.Use != Prices {
		c.add(Warning, subject, "has one replica, so it stops with one broker", "add replicas with kafka-reassign-partitions.sh")
	}

	configs, err := c.client.Configs(ctx, name)
	switch {
	case kafka.Refused(err) && topic.Use == State:
		c.add(Warning, subject, "this user lacks DescribeConfigs, so the service cannot check that it keeps checkpoints",
			c.grant("topic", name, string(kafka.DescribeConfigs)))
	case kafka.Refused(err):
		return "; its settings were not checked, which takes DescribeConfigs"
	case err != nil:
		c.cannotCheck(subject, err)
	default:
		for _, f := range settingFaults(topic.Use, configs, access.Replication) {
			fix := fmt.Sprintf("kafka-configs.sh --alter --topic %s --add-config %s", name, f.fix)
			c.add(f.severity, subject, f.text, fix)
		}
	}
	return ""
}
