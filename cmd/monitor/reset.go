package main

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"cotail/internal/format/humanize"
	"cotail/internal/kafka"
	"cotail/internal/kafka/command"
)

func init() {
	register("reset", groupLive, "Make the service forget a pair's history and its last time.", &resetCmd{})
	register("retire", groupLive, "Make the service forget a pair.", &retireCmd{})
}

// newPairDelay is how long after its first tick a pair may take to have a status.
const newPairDelay = 3 * time.Second

// pairCommandFlags are the flags of reset and retire.
type pairCommandFlags struct {
	Pair string `arg:"" help:"The pair's exact name."`
	brokersFlag
	Config  string        `placeholder:"PATH" help:"A YAML config, for its kafka section."`
	Comment string        `placeholder:"TEXT" help:"Why, for the record."`
	Wait    time.Duration `default:"10s" help:"How long to wait for the service to do it."`
}

type resetCmd struct{ pairCommandFlags }

func (*resetCmd) Help() string {
	return `Use it after bad ticks have entered the window, or when a wrong time makes every good tick late.
The pair's firing alerts are closed, and its window fills again from its next tick, whatever that
tick's time. To fill it at once, feed its history with --warm-up before live ticks resume.

Example:

    monitor reset spy/tlt --comment "prices were in cents"
    monitor feed spy.csv tlt.csv --warm-up`
}

func (c *resetCmd) Run(ctx context.Context, con console) error {
	return c.run(ctx, con, command.Reset, nil)
}

type retireCmd struct {
	pairCommandFlags
	Partition *int `placeholder:"N" help:"Forget only what this partition holds of a pair that is on several."`
}

func (*retireCmd) Help() string {
	return `Closes the pair's firing alerts, and frees its memory, its checkpoint, its row on the dashboard and
its place under limits.pairs. Stop its producer first: another tick starts the pair anew.

Example:

    monitor retire spy/tlt --comment "position closed"`
}

func (c *retireCmd) Run(ctx context.Context, con console) error {
	return c.run(ctx, con, command.Retire, c.Partition)
}

func (f *pairCommandFlags) run(ctx context.Context, con console, action command.Action, onlyPartition *int) error {
	connection, err := f.connectByFile(f.Config, con)
	if err != nil {
		return err
	}
	defer connection.Close()
	client := kafka.ClientOf(connection)

	sending, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	partitions, err := f.locate(sending, client)
	if err != nil {
		return err
	}
	c := command.Command{Action: action, Group: client.Group(), Pair: f.Pair, Issued: time.Now().UTC(), By: operator(), Comment: f.Comment}
	if onlyPartition != nil {
		if !slices.Contains(partitions, *onlyPartition) {
			return usageError{fmt.Errorf("--partition: %s is not on partition %d, but on %v", humanize.Name(f.Pair), *onlyPartition, partitions)}
		}
		c.Partial, partitions = len(partitions) > 1, []int{*onlyPartition}
	}
	if err := command.Send(sending, client, c, partitions); err != nil {
		return err
	}

	waiting, cancel := context.WithTimeout(ctx, f.Wait)
	defer cancel()
	results, err := command.Await(waiting, client, c, len(partitions))
	if err != nil && waiting.Err() == nil {
		return err
	}
	fmt.Fprintln(con.out, describeResults(c, results))
	return nil
}

// locate returns the partitions that hold the pair.
func (f *pairCommandFlags) locate(ctx context.Context, client *kafka.Client) ([]int, error) {
	for deadline := time.Now().Add(min(f.Wait, newPairDelay)); ; kafka.Sleep(ctx, newPairDelay/10) {
		pairs, err := command.Locate(ctx, client)
		switch {
		case err != nil:
			return nil, err
		case pairs[f.Pair] != nil:
			return pairs[f.Pair], nil
		case time.Now().Before(deadline):
		case len(pairs) == 0:
			return nil, fmt.Errorf("the group %s has no pairs; give the --config and --brokers that the service runs with", client.Group())
		default:
			return nil, unknownPair(f.Pair, slices.Sorted(maps.Keys(pairs)))
		}
	}
}

func unknownPair(name string, known []string) error {
	const listed = 5
	similar := slices.DeleteFunc(slices.Clone(known), func(pair string) bool {
		return !strings.Contains(strings.ToLower(pair), strings.ToLower(strings.Trim(name, "*")))
	})
	if len(similar) == 0 {
		similar = known
	}
	var examples []string
	for _, pair := range similar[:min(len(similar), listed)] {
		examples = append(examples, strconv.Quote(pair))
	}
	return fmt.Errorf("there is no pair %q; give one exact name, such as %s", name, strings.Join(examples, ", "))
}

func describeResults(c command.Command, results []command.Result) string {
	name := humanize.Name(c.Pair)
	if results == nil {
		return fmt.Sprintf("The command is queued. %s will be %s once the service has read the ticks sent so far.", name, c.Action.Past())
	}
	var total command.Result
	for _, r := range results {
		total.Ticks += r.Ticks
		total.Alerts += r.Alerts
	}
	if c.Partial {
		name = fmt.Sprintf("The copy of %s on partition %d", name, results[0].Partition)
	}
	next := "Its window fills again from its next tick."
	if c.Action == command.Retire {
		next = "Another tick would start it anew."
	}
	return fmt.Sprintf("%s is %s: %s forgotten, %s closed. %s",
		name, c.Action.Past(), humanize.Counted(total.Ticks, "tick"), humanize.Counted(total.Alerts, "firing alert"), next)
}
