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

// A relay stands between instances and the broker, to stretch moments that last
// milliseconds until a fault is sure to land in them.
type relay struct {
	addr string
	gate atomic.Pointer[gate]
}

func (s *scene) startRelay() *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	s.must(err)
	context.AfterFunc(s.Context(), func() { _ = listener.Close() })
	r := &relay{addr: listener.Addr().String()}
	r.gate.Store(new(gate))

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
			gate := r.gate.Load()
			// As when a machine dies, the broker is not told that an instance has gone.
			running.Go(func() { forward(broker, instance, gate.admit) })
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

// A gate filters the requests of the connections that were opened while it was the relay's.
type gate struct {
	mu      sync.Mutex
	armed   bool
	allowed int // large writes to the state topic that may still pass

	heartbeatsFrom time.Time
}

// holdHeartbeats delays the heartbeats of the next d until that is over.
func (g *gate) holdHeartbeats(d time.Duration) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.heartbeatsFrom = time.Now().Add(d)
}

// cutAfter lets so many large writes of snapshots through, and then no part of any
// checkpoint.
func (g *gate) cutAfter(writes int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.armed, g.allowed = true, writes
}

// isCut reports whether the last write that cutAfter allows has passed.
func (g *gate) isCut() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.armed && g.allowed == 0
}

func (g *gate) admit(request []byte) []byte {
	const large = 512 << 10
	var delay time.Duration
	defer func() { time.Sleep(delay) }() // without the lock
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case kmsg.Key(binary.BigEndian.Uint16(request[4:])) == kmsg.Heartbeat:
		delay = time.Until(g.heartbeatsFrom)
	case !g.armed || !bytes.Contains(request, []byte("checkpoint/")):
	case g.allowed == 0:
		return nil
	case len(request) > large:
		g.allowed--
	}
	return request
}
