package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"cotail/internal/config"
	"cotail/internal/config/pattern"
	"cotail/internal/format/humanize"
	"cotail/internal/kafka"
	"cotail/internal/kafka/command"
	"cotail/internal/notify/mute"
)

func init() {
	register("mute", groupLive, "Make the channels hold back the alerts of some pairs or books.", &muteCmd{})
	register("unmute", groupLive, "End a mute early.", &unmuteCmd{})
	register("mutes", groupLive, "List the mutes, active and past.", &mutesCmd{})
}

// muteFlags are the flags of the commands on mutes.
type muteFlags struct {
	brokersFlag
	Config string `placeholder:"PATH" help:"A YAML config, for its kafka section."`
}

// withStore calls use with a connection to the group's store.
func (f *muteFlags) withStore(ctx context.Context, con console, use func(context.Context, *kafka.Client) error) error {
	connection, err := f.connectByFile(f.Config, con)
	if err != nil {
		return err
	}
	defer connection.Close()
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	if err := connection.CreateTopics(ctx); err != nil {
		return err
	}
	return use(ctx, kafka.ClientOf(connection))
}

type muteCmd struct {
	Pattern pattern.Pattern `arg:"" help:"The name of a pair or book, or a pattern in which * is any text."`
	For     time.Duration   `required:"" placeholder:"DURATION" help:"How long, such as 30m or 72h."`
	Comment string          `placeholder:"TEXT" help:"Why, for the record."`
	muteFlags
}

func (*muteCmd) Help() string {
	return `Estimates, the alert topic and the dashboard go on. An alert that is still firing when the mute ends
is delivered then. A channel that has already been told of an alert is still told of its end.
Muting the same pattern again replaces its mute.

Example:

    monitor mute spy/tlt --for 1h --comment "known, hedged by hand"
    monitor mute "spy/*" --for 30m`
}

func (c *muteCmd) Run(ctx context.Context, con console) error {
	now := time.Now().UTC()
	m := mute.Mute{Pattern: c.Pattern, From: now, Until: now.Add(c.For), By: operator(), Comment: c.Comment}
	if err := m.Validate(); err != nil {
		return usageError{err}
	}
	return c.withStore(ctx, con, func(ctx context.Context, client *kafka.Client) error {
		pairs, err := command.Locate(ctx, client)
		if err != nil {
			return err
		}
		if err := mute.Add(ctx, client, m); err != nil {
			return err
		}
		matched := 0
		for pair := range pairs {
			if m.Pattern.Match(pair) {
				matched++
			}
		}
		fmt.Fprintf(con.out, "Muted %q until %s. It matches %s of the %s in the group %s.\n", m.Pattern, muteTime(m.Until),
			humanize.Count(matched), humanize.Counted(len(pairs), "pair"), humanize.Name(client.Group()))
		if matched == 0 {
			con.notice("unless %q names a book or a pair yet to come, check its spelling, and --config", m.Pattern)
		}
		return nil
	})
}

type unmuteCmd struct {
	Pattern pattern.Pattern `arg:"" help:"The pattern that was muted."`
	muteFlags
}

func (*unmuteCmd) Help() string {
	return `The alerts that the mute held back, and that are still firing, are delivered. If no mute has exactly
this pattern, the mutes that it matches are ended.

Example:

    monitor unmute spy/tlt
    monitor unmute "*"`
}

func (c *unmuteCmd) Run(ctx context.Context, con console) error {
	return c.withStore(ctx, con, func(ctx context.Context, client *kafka.Client) error {
		ended, active, err := mute.Remove(ctx, client, c.Pattern, operator(), time.Now())
		switch {
		case err != nil:
			return err
		case ended == nil && active == nil:
			fmt.Fprintf(con.out, "Nothing is muted in the group %s.\n", humanize.Name(client.Group()))
			return nil
		case ended == nil:
			return fmt.Errorf("no mute has the pattern %q; unmute one of %s", c.Pattern, quotePatterns(active))
		}
		fmt.Fprintf(con.out, "Unmuted %s.\n", quotePatterns(ended))
		if active != nil {
			fmt.Fprintf(con.out, "Still muted: %s.\n", quotePatterns(active))
		}
		return nil
	})
}

type mutesCmd struct{ muteFlags }

func (*mutesCmd) Help() string {
	return `A mute stays in the list for at least 90 days after its end.

Example:

    monitor mutes --brokers kafka:9092`
}

func (c *mutesCmd) Run(ctx context.Context, con console) error {
	return c.withStore(ctx, con, func(ctx context.Context, client *kafka.Client) error {
		mutes, err := mute.Load(ctx, client)
		if err != nil {
			return err
		}
		active, past := config.Section{Title: "Active"}, config.Section{Title: "Past"}
		for _, m := range mutes {
			if m.Active(time.Now()) {
				active.Rows = append(active.Rows, muteRow(m))
			} else {
				past.Rows = append(past.Rows, muteRow(m))
			}
		}
		return printSections(con.out, active, past)
	})
}

func muteRow(m mute.Mute) []string {
	who := "by " + humanize.Name(m.By)
	if m.EndedBy != "" {
		who += ", ended by " + humanize.Name(m.EndedBy)
	}
	row := []string{humanize.Name(m.Pattern.String()), muteTime(m.From) + " to " + muteTime(m.Until), who}
	if m.Comment != "" {
		row = append(row, humanize.Name(m.Comment))
	}
	return row
}

func muteTime(t time.Time) string { return t.UTC().Format(time.DateTime + " UTC") }

func quotePatterns(mutes mute.List) string {
	quoted := make([]string, len(mutes))
	for i, m := range mutes {
		quoted[i] = fmt.Sprintf("%q", m.Pattern)
	}
	return strings.Join(quoted, ", ")
}
