package embedded_test

import (
	"context"
	"fmt"
	"net"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"go.uber.org/goleak"
	"golang.org/x/sync/errgroup"

	"cotail/internal/kafka/embedded"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestMemberKilledWhileJoiningExpires(t *testing.T) {
	b, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0", Extra: []kfake.Opt{kfake.SeedTopics(2, "ticks")}})
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	var groups errgroup.Group
	for i := range 10 { // left to itself, kfake fails half the time
		groups.Go(func() error { return outliveAJoiner(ctx, b, fmt.Sprint("group", i)) })
	}
	if err := groups.Wait(); err != nil {
		t.Error(err)
	}
}

func outliveAJoiner(ctx context.Context, b *embedded.Broker, group string) error {
	survivor, err := kgo.NewClient(kgo.SeedBrokers(b.Addr()), kgo.ConsumerGroup(group), kgo.ConsumeTopics("ticks"),
		kgo.Balancers(kgo.RangeBalancer()), kgo.HeartbeatInterval(300*time.Millisecond))
	if err != nil {
		return err
	}
	defer survivor.Close()
	if _, err := b.WaitGroupStable(ctx, group, 1); err != nil {
		return err
	}

	conn, err := net.Dial("tcp", b.Addr())
	if err != nil {
		return err
	}
	defer conn.Close() //nolint:errcheck // closed below, unless the test has failed
	join := &kmsg.JoinGroupRequest{
		Version: 1, Group: group, ProtocolType: "consumer", SessionTimeoutMillis: 1000, RebalanceTimeoutMillis: 30_000,
		Protocols: []kmsg.JoinGroupRequestProtocol{{Name: "range", Metadata: new(kmsg.ConsumerMemberMetadata).AppendTo(nil)}},
	}
	if _, err := conn.Write(kmsg.NewRequestFormatter().AppendRequest(nil, join, 0)); err != nil {
		return err
	}
	if _, err := b.WaitGroupInfo(ctx, group, func(g *kfake.GroupInfo) bool { return len(g.Members) == 2 }); err != nil {
		return err
	}
	if err := conn.Close(); err != nil {
		return err
	}
	if _, err := b.WaitGroupStable(ctx, group, 1); err != nil {
		return fmt.Errorf("the dead member stayed in %s: %w", group, err)
	}
	return nil
}
