package testbed

import (
	"context"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"
)

// A Cluster is several nodes of Apache Kafka, each a broker and a controller. A
// node's id is its index.
type Cluster []*Kafka

// NewCluster prepares a node for each of the options, in folders under their Dir.
// Topics get a replica on every node, and may lose one.
func NewCluster(nodes ...KafkaOptions) (Cluster, error) {
	var (
		cluster Cluster
		voters  []string
	)
	for id, opts := range nodes {
		opts.Dir = filepath.Join(opts.Dir, "node-"+strconv.Itoa(id))
		node, err := newKafka(opts)
		if err != nil {
			return nil, err
		}
		cluster = append(cluster, node)
		voters = append(voters, fmt.Sprintf("%d@127.0.0.1:%s", id, node.controller))
	}
	for id, node := range cluster {
		node.opts.Properties = append([]string{
			"node.id=" + strconv.Itoa(id),
			"controller.quorum.voters=" + strings.Join(voters, ","),
			"default.replication.factor=" + strconv.Itoa(len(nodes)),
			"offsets.topic.replication.factor=" + strconv.Itoa(len(nodes)),
			"min.insync.replicas=" + strconv.Itoa(max(len(nodes)-1, 1)),
		}, node.opts.Properties...)
	}
	return cluster, nil
}

// Start starts all nodes together, as none is ready until most are.
func (c Cluster) Start(ctx context.Context) error {
	starting, ctx := errgroup.WithContext(ctx)
	for _, node := range c {
		starting.Go(func() error { return node.Start(ctx) })
	}
	return starting.Wait()
}

// Kill ends every node at once.
func (c Cluster) Kill() {
	for _, node := range c {
		node.Kill()
	}
}
