package kafka

import (
	"cmp"
	"slices"

	kafkago "github.com/segmentio/kafka-go"
)

// A spreadBalancer gives each partition to the member that has the fewest so far.
// kafka-go's balancers take each topic alone, and so give one member every topic
// that has a single partition.
type spreadBalancer struct{}

func (spreadBalancer) ProtocolName() string { return "cotail-spread" }

func (spreadBalancer) UserData() ([]byte, error) { return nil, nil }

func (spreadBalancer) AssignGroups(members []kafkago.GroupMember, partitions []kafkago.Partition) kafkago.GroupMemberAssignments {
	slices.SortFunc(members, func(a, b kafkago.GroupMember) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(partitions, func(a, b kafkago.Partition) int {
		return cmp.Or(cmp.Compare(a.Topic, b.Topic), cmp.Compare(a.ID, b.ID))
	})
	assignments, load := make(kafkago.GroupMemberAssignments), make(map[string]int)
	for _, m := range members {
		assignments[m.ID] = make(map[string][]int)
	}
	for _, p := range partitions {
		chosen := ""
		for _, m := range members {
			if slices.Contains(m.Topics, p.Topic) && (chosen == "" || load[m.ID] < load[chosen]) {
				chosen = m.ID
			}
		}
		if chosen != "" {
			assignments[chosen][p.Topic] = append(assignments[chosen][p.Topic], p.ID)
			load[chosen]++
		}
	}
	return assignments
}
