package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"sync"
	"time"
)

var errBrokerDown = errors.New("the broker has left the cluster or stopped answering")

// A network opens every connection of a Client, and can cut those to one broker.
//
// A frozen broker accepts connections and never answers, so a request to it would
// wait for its timeout long after the cluster has moved on. Cutting its
// connections, and refusing new ones, sends kgo to the new leaders at once.
type network struct {
	tls     *tls.Config
	timeout time.Duration

	mu    sync.Mutex
	conns map[*trackedConn]bool
	down  map[string]bool // by address
}

func (n *network) dialUnlessDown(ctx context.Context, kind, address string) (net.Conn, error) {
	if n.isDown(address) {
		// kgo takes a failure to dial as the cue to ask for the leaders again.
		return nil, &net.OpError{Op: "dial", Net: kind, Err: errBrokerDown}
	}
	return n.dial(ctx, kind, address)
}

func (n *network) dial(ctx context.Context, kind, address string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, n.timeout)
	defer cancel()
	plain, err := new(net.Dialer).DialContext(ctx, kind, address)
	if err != nil {
		return nil, err
	}
	conn := n.track(plain, address)
	if n.tls == nil {
		return conn, nil
	}

	config := n.tls.Clone()
	if config.ServerName == "" {
		config.ServerName, _, _ = net.SplitHostPort(address) // it was just dialled
	}
	secure := tls.Client(conn, config)
	if err := secure.HandshakeContext(ctx); err != nil {
		_ = conn.Close()
		return nil, err
	}
	return secure, nil
}

func (n *network) track(conn net.Conn, address string) net.Conn {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.conns == nil {
		n.conns = make(map[*trackedConn]bool)
	}
	tracked := &trackedConn{Conn: conn, network: n, address: address}
	n.conns[tracked] = true
	return tracked
}

func (n *network) isDown(address string) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.down[address]
}

// setDown records a broker's state, and reports whether that is a change. The
// connections to one that goes down are cut.
func (n *network) setDown(address string, down bool) (changed bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.down[address] == down {
		return false
	}
	if n.down == nil {
		n.down = make(map[string]bool)
	}
	n.down[address] = down
	for conn := range n.conns {
		if down && conn.address == address {
			_ = conn.Conn.Close()
		}
	}
	return true
}

type trackedConn struct {
	net.Conn
	network *network
	address string
}

func (c *trackedConn) Close() error {
	c.network.mu.Lock()
	delete(c.network.conns, c)
	c.network.mu.Unlock()
	return c.Conn.Close()
}
