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
// ever. So a patientListener's connections hide a hang-up until the request in
// progress has been answered.
type patientListener struct{ net.Listener }

func (l patientListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return newPatientConn(conn), nil
}

type patientConn struct {
	net.Conn
	asked   atomic.Bool   // a request awaits its answer
	settled chan struct{} // signals that asked was cleared
}

func newPatientConn(conn net.Conn) *patientConn {
	return &patientConn{Conn: conn, settled: make(chan struct{}, 1)}
}

func (c *patientConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	if err == nil {
		c.asked.Store(true)
		return n, nil
	}
	for timeout := time.After(longestAnswer); c.asked.Load(); {
		select {
		case <-c.settled:
		case <-timeout:
			return n, err
		}
	}
	return n, err
}

func (c *patientConn) Write(b []byte) (int, error) {
	c.settle()
	return c.Conn.Write(b)
}

func (c *patientConn) Close() error {
	defer c.settle()
	return c.Conn.Close()
}

func (c *patientConn) settle() {
	c.asked.Store(false)
	select {
	case c.settled <- struct{}{}:
	default:
	}
}
