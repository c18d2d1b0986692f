package embedded

import (
	"net"
	"sync/atomic"
	"time"
)

// longestAnswer outlasts a rebalance. Some requests are never answered.
const longestAnswer = time.Minute

// kfake starts a group member's session timer only when it can answer the
// member's join. One that is killed while it waits would keep its partitions for
// ever. So a lingeringListener's connections hide a hang-up until the request in
// progress has been answered.
type lingeringListener struct{ net.Listener }

func (l lingeringListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return newLingeringConn(conn), nil
}

type lingeringConn struct {
	net.Conn
	asked    atomic.Bool   // a request awaits its answer
	answered chan struct{} // signals that asked was cleared
}

func newLingeringConn(conn net.Conn) *lingeringConn {
	return &lingeringConn{Conn: conn, answered: make(chan struct{}, 1)}
}

func (c *lingeringConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	if err == nil {
		c.asked.Store(true)
		return n, nil
	}
	for timeout := time.After(longestAnswer); c.asked.Load(); {
		select {
		case <-c.answered:
		case <-timeout:
			return n, err
		}
	}
	return n, err
}

func (c *lingeringConn) Write(b []byte) (int, error) {
	c.markAnswered()
	return c.Conn.Write(b)
}

func (c *lingeringConn) Close() error {
	defer c.markAnswered()
	return c.Conn.Close()
}

func (c *lingeringConn) markAnswered() {
	c.asked.Store(false)
	select {
	case c.answered <- struct{}{}:
	default:
	}
}
