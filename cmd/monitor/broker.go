package main

import (
	"context"
	"errors"
	"fmt"
	"net"

	"cotail/internal/kafka/embedded"
)

func init() {
	register("broker", groupLive, "Run an embedded Kafka, for trying things out.", &brokerCmd{})
}

type brokerCmd struct {
	Listen  string `default:"127.0.0.1:9092" placeholder:"ADDR" help:"Where to listen (default: ${default})."`
	DataDir string `placeholder:"DIR" help:"Keep the topics in this directory (default: in memory, until it stops)."`
}

func (*brokerCmd) Help() string {
	return `It speaks Kafka's protocol to any client, and prints its address once it does. It has one node and no
authentication, and is not for production.

Example:

    monitor broker &
    monitor run &
    monitor feed spy.csv tlt.csv`
}

func (c *brokerCmd) Run(ctx context.Context, con console) error {
	if _, _, err := net.SplitHostPort(c.Listen); err != nil {
		return usageError{fmt.Errorf("--listen: %q is not an address; write HOST:PORT, such as 127.0.0.1:9092", c.Listen)}
	}
	b, err := embedded.Start(embedded.Options{Listen: c.Listen, DataDir: c.DataDir})
	if _, ok := errors.AsType[*net.OpError](err); ok {
		return fmt.Errorf("%w; choose another address with --listen", err)
	} else if err != nil {
		return err
	}
	defer b.Close()
	fmt.Fprintln(con.out, b.Addr())
	con.notice("the broker is running; stop it with Ctrl-C")
	<-ctx.Done()
	return nil
}
