package kafka_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/sasl/plain"

	"cotail/internal/kafka"
)

// A member takes part in a group until the test ends.
type member struct {
	w          *world
	assignment atomic.Pointer[kafka.Assignment]
	turns      atomic.Int32
}

func (w *world) join(g kafka.Group) *member {
	w.Helper()
	m, client := &member{w: w}, w.client
	g.SessionTimeout = w.options.SessionTimeout
	w.background(func(ctx context.Context) {
		_ = client.Join(ctx, g, func(_ context.Context, a *kafka.Assignment) error {
			m.assignment.Store(a)
			m.turns.Add(1)
			return nil
		})
	})
	w.await("an assignment", func() bool { return m.turns.Load() > 0 })
	return m
}

func (m *member) commit(topic string) {
	m.w.Helper()
	m.w.await("a commit", func() bool { return m.assignment.Load().CommitTo(topic, 0, 1) == nil })
}

func (m *member) shares() int { return len(m.assignment.Load().Shares) }

func TestGroupSpreadsTopicsAndNoticesNewOnes(t *testing.T) {
	w := newWorld(t, kfake.SeedTopics(1, "md.a", "md.b", "md.c"), kfake.AllowAutoTopicCreation())
	group := kafka.Group{ID: "g", Topics: []string{"md.a", "md.b", "md.c", "md.d"}}
	first := w.join(group)
	first.commit("md.b")
	second := w.join(group)
	w.await("three partitions to be shared", func() bool { return first.shares()*second.shares() == 2 })

	matching, err := w.client.Matching(w.ctx, func(name string) bool { return strings.HasPrefix(name, "md.") })
	if len(matching) != 3 {
		t.Fatalf("got %v, %v; joining must create no topic", matching, err)
	}
	w.must(w.cluster.CreateTopic("md.d", 1, nil))
	w.await("two each", func() bool { return first.shares() == 2 && second.shares() == 2 })
	for _, share := range append(first.assignment.Load().Shares, second.assignment.Load().Shares...) {
		if (share.Committed == 1) != (share.Topic == "md.b") {
			t.Errorf("got %+v", share)
		}
	}
}

func TestMemberKeepsItsPlaceWhenTheCoordinatorMoves(t *testing.T) {
	w := newWorld(t, kfake.NumBrokers(3))
	m := w.join(kafka.Group{ID: "g", Topic: topic})
	for before := w.cluster.CoordinatorFor("g"); w.cluster.CoordinatorFor("g") == before; {
		w.cluster.RehashCoordinators()
	}
	if m.commit(topic); m.turns.Load() != 1 {
		t.Errorf("it was assigned %d times", m.turns.Load())
	}
}

func TestSASLSessionIsRenewedWithoutARebalance(t *testing.T) {
	w := newWorld(t, kfake.EnableSASL(), kfake.Superuser("PLAIN", "desk", "secret"),
		kfake.BrokerConfigs(map[string]string{"connections.max.reauth.ms": "1500"}))
	w.options.SASL = plain.Auth{User: "desk", Pass: "secret"}.AsMechanism()
	w.connect()
	m, r := w.join(kafka.Group{ID: "g", Topic: topic}), w.newReader()
	for i, began := 0, time.Now(); time.Since(began) < 2*time.Second; i++ {
		w.publish(i, i+1)
		w.expect(r, i, i+1)
		w.must(m.assignment.Load().Commit(0, int64(i)))
		time.Sleep(50 * time.Millisecond)
	}
	if m.turns.Load() != 1 {
		t.Errorf("it was assigned %d times", m.turns.Load())
	}
}

func TestRoleWaitsForItsRightButTheMainGroupDoesNot(t *testing.T) {
	w := newWorld(t)
	refusal := w.cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.JoinGroup}, Err: kerr.GroupAuthorizationFailed, Count: -1})
	err := w.client.Join(w.ctx, kafka.Group{ID: "g", Topic: topic, SessionTimeout: w.options.SessionTimeout}, nil)
	if _, ok := errors.AsType[*kafka.RightError](err); !ok {
		t.Errorf("joining at the start gave %v", err)
	}

	var leads atomic.Bool
	w.background(func(ctx context.Context) {
		_ = w.client.Lead(ctx, "channel.desk", func(context.Context) error { leads.Store(true); return nil })
	})
	w.await("the right to be named", func() bool {
		return strings.Contains(fmt.Sprint(w.client.Outage()), "to read the group g.channel.desk")
	})
	refusal.Remove()
	w.await("the lead", leads.Load)
}
