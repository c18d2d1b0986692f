package kafka

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	kafkago "github.com/segmentio/kafka-go"
)

const (
	watchEvery   = time.Second
	leaveTimeout = 3 * time.Second
)

// A Group is a consumer group that shares the partitions of one topic.
type Group struct {
	ID, Topic      string
	SessionTimeout time.Duration
}

// An Assignment is a member's share from one rebalance to the next.
type Assignment struct {
	Partitions []int
	Committed  map[int]int64 // negative where the group has no offset
	// Unbroken is true if no other member can have owned the previous
	// assignment's partitions in between.
	Unbroken bool

	topic      string
	generation *kafkago.Generation
}

// Commit records the group's offset. The coordinator refuses it from a member
// that has been replaced, so success also proves ownership.
func (a *Assignment) Commit(partition int, offset int64) error {
	return a.generation.CommitOffsets(map[string]map[int]int64{a.topic: {partition: offset}})
}

// Join takes part in a group until ctx ends or work fails. It calls work for
// each assignment, with a context that ends at the next rebalance; the
// partitions go to no other member until work returns or the session times out.
func (c *Client) Join(ctx context.Context, g Group, work func(context.Context, *Assignment) error) error {
	// A group that starts before its topic is assigned nothing for ever.
	topic, err := c.Topic(ctx, g.Topic)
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
		previous = generation

		turn, endTurn := context.WithCancel(ctx)
		worked := make(chan struct{})
		// kafka-go rejoins as soon as this function returns.
		generation.Start(func(member context.Context) {
			topic = c.AwaitChange(member, g.Topic, topic)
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
	}
}

func (c *Client) nextGeneration(ctx context.Context, g Group, group *kafkago.ConsumerGroup) (next *kafkago.Generation, err error) {
	err = c.Retry(ctx, "joining the group "+g.ID, func() error {
		next, err = group.Next(ctx)
		switch {
		case errors.Is(err, kafkago.InvalidSessionTimeout):
			return Permanent(fmt.Errorf("the brokers refuse a session timeout of %v: set kafka.session_timeout between "+
				"their group.min.session.timeout.ms and group.max.session.timeout.ms", g.SessionTimeout))
		case errors.Is(err, kafkago.GroupAuthorizationFailed):
			return Permanent(fmt.Errorf("joining the group %s: %w", g.ID, err))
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
	for _, p := range generation.Assignments[topic] {
		a.Partitions = append(a.Partitions, p.ID)
		a.Committed[p.ID] = p.Offset
	}
	slices.Sort(a.Partitions)
	return a
}

// AwaitChange returns when ctx ends, or when the topic has other partitions
// than it had. kafka-go's own watcher would have the broker create a deleted
// topic with the broker's defaults.
func (c *Client) AwaitChange(ctx context.Context, name string, known Topic) Topic {
	for Sleep(ctx, watchEvery) {
		topics, err := c.Describe(ctx)
		if err != nil {
			continue // the heartbeat decides whether the group is lost
		}
		now, exists := topics[name]
		if exists && (now.ID != known.ID || now.Partitions() != known.Partitions()) {
			return now
		}
		known = now
	}
	return known
}

// newGroup starts a member. leave tells the coordinator, but waits only so
// long: kafka-go cannot interrupt a join, so its connections are then closed.
func (c *Client) newGroup(g Group) (group *kafkago.ConsumerGroup, leave func(), err error) {
	alive, hangUp := context.WithCancel(context.Background())
	group, err = kafkago.NewConsumerGroup(kafkago.ConsumerGroupConfig{
		ID:                g.ID,
		Brokers:           c.opts.Brokers,
		Topics:            []string{g.Topic},
		SessionTimeout:    g.SessionTimeout,
		HeartbeatInterval: min(g.SessionTimeout/10, time.Second),
		JoinGroupBackoff:  250 * time.Millisecond,
		Dialer: &kafkago.Dialer{
			ClientID: clientID, Timeout: dialTimeout, TLS: c.opts.TLS, SASLMechanism: c.opts.SASL,
			DialFunc: func(ctx context.Context, network, address string) (net.Conn, error) {
				return dialWhile(ctx, alive, network, address)
			},
		},
	})
	if err != nil {
		hangUp()
		return nil, nil, err
	}
	return group, func() {
		defer hangUp()
		defer time.AfterFunc(leaveTimeout, hangUp).Stop()
		_ = group.Close() // always nil
	}, nil
}

// dialWhile returns a connection that is closed when alive ends.
func dialWhile(ctx, alive context.Context, network, address string) (net.Conn, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(alive, cancel)()
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	closeOnce := sync.OnceValue(conn.Close)
	return &boundConn{conn, closeOnce, context.AfterFunc(alive, func() { _ = closeOnce() })}, nil
}

type boundConn struct {
	net.Conn
	close  func() error
	unbind func() bool
}

func (c *boundConn) Close() error {
	c.unbind()
	return c.close()
}
