package kafka

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kbin"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	anyBroker       = -1
	maxResponseSize = 256 << 20
)

var (
	formatter      = kmsg.NewRequestFormatter(kmsg.FormatterClientID(clientID))
	requestBuffers = sync.Pool{New: func() any { return new([]byte) }}
)

// call sends req to a broker, in the version that is set on it or the newest
// older one that the broker knows. The response may point into *buf, which is
// grown as needed; buf may be nil.
func call[R kmsg.Response](ctx context.Context, c *Client, broker int32, req kmsg.Request, buf *[]byte) (R, error) {
	var none R
	if req.GetVersion() > 0 {
		known, err := c.newestVersion(ctx, req.Key())
		if err != nil {
			return none, err
		}
		req.SetVersion(min(req.GetVersion(), known))
	}
	if buf == nil {
		buf = new([]byte)
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()

	frame := requestBuffers.Get().(*[]byte)
	*frame = formatter.AppendRequest((*frame)[:0], req, 0)
	x := &exchange{ctx: ctx, key: protocol.ApiKey(req.Key()), broker: broker, request: *frame, response: *buf}
	if _, err := c.transport.RoundTrip(ctx, c.addr, x); err != nil {
		*buf = nil // the connection's goroutine may still hold both buffers
		return none, err
	}
	requestBuffers.Put(frame)
	*buf = x.response

	resp := req.ResponseKind()
	body := kbin.Reader{Src: x.response}
	body.Int32() // the correlation id; a connection carries one request at a time
	if resp.IsFlexible() {
		kmsg.SkipTags(&body)
	}
	if err := resp.ReadFrom(body.Src); err != nil {
		return none, fmt.Errorf("reading the answer to %s: %w", kmsg.NameForKey(req.Key()), err)
	}
	return resp.(R), nil
}

func (c *Client) newestVersion(ctx context.Context, key int16) (int16, error) {
	c.mu.Lock()
	versions := c.versions
	c.mu.Unlock()
	if versions != nil {
		return versions[key], nil
	}
	resp, err := call[*kmsg.ApiVersionsResponse](ctx, c, anyBroker, kmsg.NewPtrApiVersionsRequest(), nil)
	if err != nil {
		return 0, err
	}
	if err := codeError(resp.ErrorCode); err != nil {
		return 0, err
	}
	versions = make(map[int16]int16)
	for _, api := range resp.ApiKeys {
		versions[api.ApiKey] = api.MaxVersion
	}
	c.mu.Lock()
	c.versions = versions
	c.mu.Unlock()
	return versions[key], nil
}

// An exchange is an encoded request that kafka-go's Transport routes to a
// broker and then lets write itself to the connection.
type exchange struct {
	ctx               context.Context
	key               protocol.ApiKey
	broker            int32
	request, response []byte
}

var (
	_ protocol.RawExchanger  = (*exchange)(nil)
	_ protocol.BrokerMessage = (*exchange)(nil)
)

func (x *exchange) ApiKey() protocol.ApiKey { return x.key } //nolint:revive // the name is kafka-go's

func (x *exchange) Required(map[protocol.ApiKey]int16) bool { return true }

func (x *exchange) Broker(protocol.Cluster) (protocol.Broker, error) {
	return protocol.Broker{ID: x.broker}, nil
}

func (x *exchange) RawExchange(rw io.ReadWriter) (protocol.Message, error) {
	// Closing the connection is the only way to end a long poll early.
	keep := context.AfterFunc(x.ctx, func() { _ = rw.(io.Closer).Close() })
	err := x.roundTrip(rw)
	if !keep() {
		return nil, x.ctx.Err()
	}
	return x, err
}

func (x *exchange) roundTrip(rw io.ReadWriter) error {
	if _, err := rw.Write(x.request); err != nil {
		return err
	}
	var prefix [4]byte
	if _, err := io.ReadFull(rw, prefix[:]); err != nil {
		return err
	}
	size := binary.BigEndian.Uint32(prefix[:])
	if size > maxResponseSize {
		return fmt.Errorf("an answer of %d bytes is too large", size)
	}
	x.response = slices.Grow(x.response[:0], int(size))[:size]
	_, err := io.ReadFull(rw, x.response)
	return err
}
