package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
)

const (
	// A member keeps its place while the coordinator is replaced. Kafka takes 9 s
	// by default to notice that a broker is dead.
	coordinatorTimeout = 20 * time.Second
	commitTimeout      = 2 * time.Second
	leaveTimeout       = 3 * time.Second
)

var errCommitTimeout = errors.New("the group's coordinator does not answer")

// A Group is a consumer group. It shares the partitions of Topic, which it waits
// for, or those of Topics, which need not exist.
type Group struct {
	ID, Topic      string
	Topics         []string
	SessionTimeout time.Duration

	awaitsRight bool // even at the start, a missing right is waited out
}

func (g Group) topics() []string {
	if g.Topic != "" {
		return []string{g.Topic}
	}
	return g.Topics
}

// An Assignment is a member's share from one rebalance to the next.
type Assignment struct {
	Shares []Share // in order of topic and partition
	// Partitions and Committed repeat the shares of the Group's Topic.
	Partitions []int
	Committed  map[int]int64
	// Unbroken is true if no other member can have owned the previous
	// assignment's partitions in between.
	Unbroken bool

	topic      string
	generation *kafkago.Generation
}

// A Share is one assigned partition.
type Share struct {
	Topic     string
	Partition int
	Committed int64 // negative if the group has no offset
}

// Commit is [Assignment.CommitTo] for the Group's Topic.
func (a *Assignment) Commit(partition int, offset int64) error {
	return a.CommitTo(a.topic, partition, offset)
}

// CommitTo records the group's offset. The coordinator refuses it from a member
// that has been replaced, so success also proves ownership.
func (a *Assignment) CommitTo(topic string, partition int, offset int64) error {
	result := make(chan error, 1)
	go func() { result <- a.generation.CommitOffsets(map[string]map[int]int64{topic: {partition: offset}}) }()
	select {
	case err := <-result:
		return err
	case <-time.After(commitTimeout):
		return errCommitTimeout
	}
}

// Join takes part in a group until ctx ends or work fails. It calls work for
// each assignment, with a context that ends at the next rebalance; the
// partitions go to no other member until work returns or the session times out.
func (c *Client) Join(ctx context.Context, g Group, work func(context.Context, *Assignment) error) error {
	topics, err := c.groupTopics(ctx, g)
	if err != nil {
		return err
	}
	group, leave, err := c.newGroup(g)
	if err != nil {
		return err
	}
	defer leave()

	var previous *kafkago.Generation
	for {
		generation, err := c.nextGeneration(ctx, g, group)
		if err != nil {
			return err
		}
		assignment := newAssignment(g.Topic, generation, previous)
		previous, g.awaitsRight = generation, true

		turn, endTurn := context.WithCancel(ctx)
		watched, worked := make(chan struct{}), make(chan struct{})
		// kafka-go rejoins as soon as this function returns.
		generation.Start(func(member context.Context) {
			c.awaitChanges(member, topics)
			close(watched)
			endTurn()
			<-worked
		})
		err = work(turn, assignment)
		close(worked)
		if err != nil && (turn.Err() == nil || !errors.Is(err, context.Canceled)) {
			return err
		}
		if <-turn.Done(); ctx.Err() != nil {
			return ctx.Err()
		}
		<-watched
	}
}

// groupTopics returns what is known of a group's topics before it is joined.
func (c *Client) groupTopics(ctx context.Context, g Group) (map[string]Topic, error) {
	c.metadata.want(g.topics()...)
	topics := make(map[string]Topic)
	err := c.Retry(ctx, "joining the group "+g.ID, func() error {
		existing, err := c.Describe(ctx)
		if err != nil {
			return err
		}
		for _, name := range g.topics() {
			topics[name] = existing[name]
		}
		if g.Topic != "" && topics[g.Topic].Partitions() == 0 {
			return cmp.Or(c.Denied(g.Topic), fmt.Errorf("%s: %w", g.Topic, ErrNoTopic))
		}
		return nil
	})
	return topics, err
}

// nextGeneration waits out the loss of a right like any outage: one that is
// revoked by mistake must not stop every instance.
func (c *Client) nextGeneration(ctx context.Context, g Group, group *kafkago.ConsumerGroup) (next *kafkago.Generation, err error) {
	err = c.Retry(ctx, "joining the group "+g.ID, func() error {
		next, err = group.Next(ctx)
		switch {
		case hasCode(err, kerr.InvalidSessionTimeout):
			return Permanent(fmt.Errorf("the brokers refuse a session timeout of %v: set kafka.session_timeout between "+
				"their group.min.session.timeout.ms and group.max.session.timeout.ms", g.SessionTimeout))
		case hasCode(err, kerr.GroupAuthorizationFailed):
			err = &RightError{Kind: "group", Name: g.ID, Right: "read", cause: err}
			if !g.awaitsRight {
				return Permanent(c.Explain(err))
			}
		}
		return err
	})
	return next, err
}

func newAssignment(topic string, generation, previous *kafkago.Generation) *Assignment {
	a := &Assignment{
		Committed:  make(map[int]int64),
		Unbroken:   previous != nil && previous.MemberID == generation.MemberID && generation.ID-previous.ID <= 1,
		topic:      topic,
		generation: generation,
	}
	for name, partitions := range generation.Assignments {
		for _, p := range partitions {
			a.Shares = append(a.Shares, Share{Topic: name, Partition: p.ID, Committed: p.Offset})
			if name == topic {
				a.Committed[p.ID] = p.Offset
			}
		}
	}
	slices.SortFunc(a.Shares, func(x, y Share) int {
		return cmp.Or(cmp.Compare(x.Topic, y.Topic), cmp.Compare(x.Partition, y.Partition))
	})
	a.Partitions = slices.Sorted(maps.Keys(a.Committed))
	return a
}

// awaitChanges returns when ctx ends, or when one of the topics has other
// partitions than it had. It keeps the map up to date.
func (c *Client) awaitChanges(ctx context.Context, topics map[string]Topic) {
	for changed := false; !changed && Sleep(ctx, watchEvery/4); {
		for name, before := range topics {
			now, exists := c.Known(name)
			changed = changed || exists && (now.ID != before.ID || now.Partitions() != before.Partitions())
			topics[name] = now
		}
	}
}

// newGroup starts a member. leave tells the coordinator, but waits only so
// long: kafka-go cannot interrupt a join, so its connections are then closed.
func (c *Client) newGroup(g Group) (group *kafkago.ConsumerGroup, leave func(), err error) {
	relay, err := c.newRelay()
	if err != nil {
		return nil, nil, err
	}
	config := kafkago.ConsumerGroupConfig{
		ID:                g.ID,
		Brokers:           []string{relayAddress},
		Topics:            g.topics(),
		SessionTimeout:    g.SessionTimeout,
		HeartbeatInterval: min(g.SessionTimeout/10, time.Second),
		JoinGroupBackoff:  250 * time.Millisecond,
		Timeout:           coordinatorTimeout,
		Dialer:            &kafkago.Dialer{DialFunc: relay.dial},
	}
	if g.Topic == "" {
		config.GroupBalancers = []kafkago.GroupBalancer{spreadBalancer{}}
	}
	if group, err = kafkago.NewConsumerGroup(config); err != nil {
		relay.close()
		return nil, nil, err
	}
	return group, func() {
		defer relay.close()
		defer time.AfterFunc(leaveTimeout, relay.cancel).Stop()
		_ = group.Close() // always nil
	}, nil
}
