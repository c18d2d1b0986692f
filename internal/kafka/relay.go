package kafka

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"

	"github.com/twmb/franz-go/pkg/kbin"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/kversion"
)

// relayAddress stands where kafka-go wants a broker's. It is never dialled.
const relayAddress = "relay.invalid:9092"

// A relay carries kafka-go's requests over a kgo client.
//
// On connections of its own, kafka-go cannot authenticate again when a SASL
// session expires, tries a frozen broker for as long as it is listed first, and
// gives up its place in a group when the coordinator moves. So it is given
// in-memory connections, and kgo takes each request to the right broker.
type relay struct {
	client *kgo.Client
	open   context.Context
	cancel func()
}

func (c *Client) newRelay() (*relay, error) {
	// kgo would send the newest version of a request. Those of these mean
	// something else than the ones that kafka-go writes.
	versions := kversion.Stable()
	for key, version := range map[kmsg.Key]int16{
		kmsg.JoinGroup: 2, kmsg.SyncGroup: 0, kmsg.Heartbeat: 0, kmsg.LeaveGroup: 0,
		kmsg.OffsetCommit: 2, kmsg.OffsetFetch: 1, kmsg.FindCoordinator: 0,
		kmsg.DescribeGroups: 5, // a later one gives no rights for a group that is yet to exist
	} {
		versions.SetMaxKeyVersion(key.Int16(), version)
	}
	client, err := c.newKgo(kgo.MaxVersions(versions))
	if err != nil {
		return nil, err
	}
	r := &relay{client: client}
	r.open, r.cancel = context.WithCancel(c.open)
	return r, nil
}

// close fails the requests in progress and all later ones.
func (r *relay) close() {
	r.cancel()
	r.client.Close()
}

// dial returns a connection for kafka-go, whichever broker it asks for.
func (r *relay) dial(context.Context, string, string) (net.Conn, error) {
	if err := r.open.Err(); err != nil {
		return nil, err
	}
	ctx, end := context.WithCancelCause(r.open)
	near, far := net.Pipe()
	context.AfterFunc(ctx, func() { _ = far.Close() })
	go func() { end(r.serve(ctx, far)) }()
	return &relayConn{Conn: near, ctx: ctx, end: end}, nil
}

// A relayConn is kafka-go's end of a connection. It gives the reason for a
// failure in place of the end of the stream.
type relayConn struct {
	net.Conn
	ctx context.Context
	end context.CancelCauseFunc
}

func (c *relayConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	if err != nil && c.ctx.Err() != nil {
		err = context.Cause(c.ctx)
	}
	return n, err
}

func (c *relayConn) Close() error {
	c.end(net.ErrClosed)
	return c.Conn.Close()
}

// serve answers one request after another, as a broker does.
func (r *relay) serve(ctx context.Context, conn net.Conn) error {
	for {
		req, correlation, err := readRequest(conn)
		if err != nil {
			return err
		}
		version := req.GetVersion()
		resp, err := r.forward(ctx, req)
		if err != nil {
			return err
		}
		resp.SetVersion(version)
		if _, err := conn.Write(frameResponse(resp, correlation)); err != nil {
			return err
		}
	}
}

// forward keeps trying while a coordinator is being replaced. kafka-go's own
// deadline ends that, by closing the connection.
func (r *relay) forward(ctx context.Context, req kmsg.Request) (kmsg.Response, error) {
	// kafka-go would have the broker create a topic that has been deleted, and
	// would then assign none of a group's other topics.
	if metadata, ok := req.(*kmsg.MetadataRequest); ok {
		metadata.AllowAutoTopicCreation = false
	}
	for attempt := 1; ; attempt++ {
		resp, err := r.client.Request(ctx, req)
		if metadata, ok := resp.(*kmsg.MetadataResponse); ok && metadata != nil {
			metadata.Topics = slices.DeleteFunc(metadata.Topics, func(t kmsg.MetadataResponseTopic) bool {
				return t.ErrorCode == kerr.UnknownTopicOrPartition.Code
			})
		}
		if err == nil || Refused(err) || !Sleep(ctx, retryPause(attempt)) {
			return resp, err
		}
	}
}

func readRequest(conn io.Reader) (req kmsg.Request, correlation int32, err error) {
	var size uint32
	if err := binary.Read(conn, binary.BigEndian, &size); err != nil {
		return nil, 0, err
	}
	frame := kbin.Reader{Src: make([]byte, size)}
	if _, err := io.ReadFull(conn, frame.Src); err != nil {
		return nil, 0, err
	}
	key := frame.Int16()
	if req = kmsg.RequestForKey(key); req == nil {
		return nil, 0, fmt.Errorf("request %d is unknown", key)
	}
	req.SetVersion(frame.Int16())
	correlation = frame.Int32()
	frame.NullableString() // the client id
	if req.IsFlexible() {
		kmsg.SkipTags(&frame)
	}
	return req, correlation, req.ReadFrom(frame.Src)
}

func frameResponse(resp kmsg.Response, correlation int32) []byte {
	frame := kbin.AppendInt32(make([]byte, 4), correlation)
	if resp.IsFlexible() && resp.Key() != kmsg.ApiVersions.Int16() {
		frame = append(frame, 0) // no tagged fields
	}
	frame = resp.AppendTo(frame)
	binary.BigEndian.PutUint32(frame, uint32(len(frame)-4))
	return frame
}
