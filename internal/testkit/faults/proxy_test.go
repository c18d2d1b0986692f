//go:build unix

package faults

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// A proxy stands between instances and the broker, to stretch moments that last
// milliseconds until a fault is sure to land in them.
type proxy struct {
	addr   string
	filter atomic.Pointer[filter]
}

func (s *scenario) startProxy() *proxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	s.must(err)
	context.AfterFunc(s.Context(), func() { _ = listener.Close() })
	r := &proxy{addr: listener.Addr().String()}
	r.filter.Store(new(filter))

	// Clients go on to the address that the broker gives for itself.
	actual, ours := wireAddress(s.cluster.Addr()), wireAddress(r.addr)
	redirect := func(response []byte) []byte { return bytes.ReplaceAll(response, actual, ours) }

	var running sync.WaitGroup
	s.Cleanup(running.Wait)
	running.Go(func() {
		for {
			instance, err := listener.Accept()
			if err != nil {
				return
			}
			broker, err := net.Dial("tcp", s.cluster.Addr())
			if err != nil {
				_ = instance.Close() // it will try again
				continue
			}
			context.AfterFunc(s.Context(), func() { _, _ = instance.Close(), broker.Close() })
			filter := r.filter.Load()
			// As when a machine dies, the broker is not told that an instance has gone.
			running.Go(func() { forward(broker, instance, filter.admit) })
			running.Go(func() {
				forward(instance, broker, redirect)
				_ = instance.Close()
			})
		}
	})
	return r
}

// wireAddress returns a host and port as they stand in Kafka's responses.
func wireAddress(addr string) []byte {
	parsed := netip.MustParseAddrPort(addr)
	return binary.BigEndian.AppendUint32([]byte(parsed.Addr().String()), uint32(parsed.Port()))
}

// forward passes on each of Kafka's frames through edit, until either side hangs up.
func forward(to, from net.Conn, edit func(frame []byte) []byte) {
	for {
		var size [4]byte
		if _, err := io.ReadFull(from, size[:]); err != nil {
			return
		}
		frame := make([]byte, len(size)+int(binary.BigEndian.Uint32(size[:])))
		if _, err := io.ReadFull(from, frame[copy(frame, size[:]):]); err != nil {
			return
		}
		if _, err := to.Write(edit(frame)); err != nil {
			return
		}
	}
}

// A filter filters the requests of the connections that were opened while it was the proxy's.
type filter struct {
	mu      sync.Mutex
	armed   bool
	allowed int // large writes to the state topic that may still pass

	heartbeatsFrom time.Time
}

// holdHeartbeats delays the heartbeats of the next d until that is over.
func (f *filter) holdHeartbeats(d time.Duration) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.heartbeatsFrom = time.Now().Add(d)
}

// cutAfter lets so many large writes of snapshots through, and then no part of any
// checkpoint.
func (f *filter) cutAfter(writes int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.armed, f.allowed = true, writes
}

// isCut reports whether the last write that cutAfter allows has passed.
func (f *filter) isCut() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.armed && f.allowed == 0
}

func (f *filter) admit(request []byte) []byte {
	const large = 512 << 10
	var delay time.Duration
	defer func() { time.Sleep(delay) }() // without the lock
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case kmsg.Key(binary.BigEndian.Uint16(request[4:])) == kmsg.Heartbeat:
		delay = time.Until(f.heartbeatsFrom)
	case !f.armed || !bytes.Contains(request, []byte("checkpoint/")):
	case f.allowed == 0:
		return nil
	case len(request) > large:
		f.allowed--
	}
	return request
}
