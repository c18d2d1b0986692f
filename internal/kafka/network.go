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

	mu     sync.Mutex
	conns  map[*trackedConn]bool
	states map[string]brokerState // by address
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

// A brokerState lasts from one change of a broker's state to the next.
type brokerState struct {
	up       context.Context // has ended if the broker is down
	markDown func()
}

func newBrokerState() brokerState {
	up, markDown := context.WithCancel(context.Background())
	return brokerState{up, markDown}
}

// whileUp returns a context that ends when a broker is found to be down.
func (n *network) whileUp(address string) context.Context {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.state(address).up
}

func (n *network) state(address string) brokerState {
	if n.states == nil {
		n.states = make(map[string]brokerState)
	}
	if _, ok := n.states[address]; !ok {
		n.states[address] = newBrokerState()
	}
	return n.states[address]
}

func (n *network) isDown(address string) bool { return n.whileUp(address).Err() != nil }

// setDown records a broker's state, and reports whether that is a change. The
// connections to one that goes down are cut.
func (n *network) setDown(address string, down bool) (changed bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	state := n.state(address)
	if wasDown := state.up.Err() != nil; wasDown == down {
		return false
	}
	if !down {
		delete(n.states, address)
		return true
	}
	state.markDown()
	for conn := range n.conns {
		if conn.address == address {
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
