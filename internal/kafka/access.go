package kafka

import (
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// The requests here tell what the user may do, without trying it.

// A Right is an operation of Kafka's access control lists, by its name there.
type Right string

// The rights that the service may need.
const (
	Read            Right = "Read"
	Write           Right = "Write"
	DescribeConfigs Right = "DescribeConfigs"
)

var rightBits = map[Right]kmsg.ACLOperation{
	Read: kmsg.ACLOperationRead, Write: kmsg.ACLOperationWrite, DescribeConfigs: kmsg.ACLOperationDescribeConfigs,
}

// Rights are the operations that a broker says are authorized (KIP-430).
type Rights int32

// Known reports whether the broker said.
func (r Rights) Known() bool { return r != math.MinInt32 }

// Lacks reports whether a right is known to be missing.
func (r Rights) Lacks(right Right) bool { return r.Known() && r&(1<<rightBits[right]) == 0 }

// A TopicAccess is what a user can learn of a topic. Of one that it may not
// describe, it has no rights and learns nothing.
type TopicAccess struct {
	Missing                 bool
	Rights                  Rights
	Partitions, Replication int
	Leaderless              int // partitions
}

// TopicAccess describes a topic.
func (c *Client) TopicAccess(ctx context.Context, name string) (TopicAccess, error) {
	resp, err := c.askMetadata(ctx, func() kmsg.Request {
		req := metadataRequest([]string{name})
		req.IncludeTopicAuthorizedOperations = true
		return req
	})
	if err != nil {
		return TopicAccess{}, err
	}
	if len(resp.Topics) != 1 {
		return TopicAccess{}, errIncompleteAnswer
	}
	topic := &resp.Topics[0]
	switch err := kerr.ErrorForCode(topic.ErrorCode); {
	case unauthorized(err):
		return TopicAccess{}, nil
	case hasCode(err, kerr.UnknownTopicOrPartition):
		return TopicAccess{Missing: true, Rights: math.MinInt32}, nil
	case err != nil:
		return TopicAccess{}, err
	}
	access := TopicAccess{Rights: Rights(topic.AuthorizedOperations), Partitions: len(topic.Partitions)}
	for _, p := range topic.Partitions {
		access.Replication = min(cmp.Or(access.Replication, len(p.Replicas)), len(p.Replicas))
		if p.Leader < 0 {
			access.Leaderless++
		}
	}
	return access, nil
}

// GroupRights returns the user's rights on a consumer group, without joining it.
func (c *Client) GroupRights(ctx context.Context, group string) (Rights, error) {
	req := &kmsg.DescribeGroupsRequest{Groups: []string{group}, IncludeAuthorizedOperations: true}
	resp, err := route[*kmsg.DescribeGroupsResponse](ctx, c, req)
	if err == nil && len(resp.Groups) != 1 {
		err = errIncompleteAnswer
	}
	if err == nil {
		err = kerr.ErrorForCode(resp.Groups[0].ErrorCode)
	}
	switch {
	case unauthorized(err):
		return 0, nil
	case err != nil:
		return 0, err
	}
	return Rights(resp.Groups[0].AuthorizedOperations), nil
}

// route sends a request that only the controller or a coordinator can answer.
func route[R kmsg.Response](ctx context.Context, c *Client, req kmsg.Request) (none R, err error) {
	relay, err := c.newRelay()
	if err != nil {
		return none, err
	}
	defer relay.close()
	ctx, cancel := context.WithTimeout(ctx, c.opts.RequestTimeout)
	defer cancel()
	resp, err := relay.forward(ctx, req)
	if err != nil {
		return none, err
	}
	return resp.(R), nil
}

// ReachBrokers connects to each broker of the cluster, and returns by its address
// why that failed, or nil.
func (c *Client) ReachBrokers(ctx context.Context) (map[string]error, error) {
	if _, err := c.Describe(ctx); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, c.opts.DialTimeout+metadataTimeout)
	defer cancel()
	addresses := c.liveBrokers()
	errs := make([]error, len(addresses))
	var asking sync.WaitGroup
	for i, address := range addresses {
		asking.Go(func() { _, errs[i] = ask[*kmsg.MetadataResponse](ctx, c, address, metadataRequest(nil)) })
	}
	asking.Wait()

	reached := make(map[string]error)
	for i, address := range addresses {
		reached[address] = errs[i]
	}
	return reached, nil
}
