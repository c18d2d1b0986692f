package kafka

import (
	"context"
	"slices"
)

// RoleGroup returns the consumer group that elects the leader for a role.
func RoleGroup(group, role string) string { return group + "." + role }

// Lead runs work on one instance of the group at a time, until ctx ends or work
// fails. work's context ends whenever an instance comes or goes, and work is
// then called again on the one that leads. An instance that stalls may run on
// briefly after it has been replaced.
func (c *Client) Lead(ctx context.Context, role string, work func(context.Context) error) error {
	// Any topic would serve: whoever is assigned its first partition leads.
	group := Group{ID: RoleGroup(c.opts.Group, role), Topic: c.opts.Topics.Alerts, SessionTimeout: c.opts.SessionTimeout}
	group.awaitsRight = true // the ticks do not depend on any role
	return c.Join(ctx, group, func(ctx context.Context, a *Assignment) error {
		if !slices.Contains(a.Partitions, 0) {
			return nil
		}
		return work(ctx)
	})
}
