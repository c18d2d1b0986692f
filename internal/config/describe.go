package config

import (
	"cmp"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"

	"cotail/internal/engine"
	"cotail/internal/engine/book"
	"cotail/internal/format/humanize"
)

// A Section is part of a config in plain words: rows of cells under a title.
type Section struct {
	Title string
	Rows  [][]string
}

// Describe words the settings, rules and channels as they were understood, with
// the defaults filled in and no secret. Doubts are what is valid, but probably
// not meant.
func (c *Config) Describe() (sections []Section, doubts []string, err error) {
	settings := Section{Title: "Settings"}
	for i := range len(c.Pairs) + 1 {
		entry, pairs := -1, "all pairs"
		if i < len(c.Pairs) {
			entry, pairs = i, humanize.Name(c.Pairs[i].Match.String())
		} else if i > 0 {
			pairs = "other pairs"
		}
		s, err := c.resolveSettings(entry, defaultWindow)
		if err != nil {
			return nil, nil, c.locate(err)
		}
		settings.Rows = append(settings.Rows, []string{pairs, describeSettings(s)})
	}

	inForce := c.rulesInForce()
	if len(c.Books) == 0 {
		inForce = inForce[:len(inForce)-len(c.defaultBookRules())]
	}
	rules := Section{Title: "Rules"}
	for _, line := range c.DescribeRules() {
		rules.Rows = append(rules.Rows, []string{line})
	}
	for _, r := range inForce {
		if len(c.Channels) > 0 && !slices.ContainsFunc(c.Channels, func(ch Channel) bool { return ch.wantsRule(r.Name, r.Severity) }) {
			doubts = append(doubts, fmt.Sprintf("no channel takes the rule %q, so its alerts reach only the topic and the dashboard", r.Name))
		}
	}

	channels := Section{Title: "Channels"}
	for _, ch := range c.Channels {
		var taken []string
		for _, r := range inForce {
			if ch.wantsRule(r.Name, r.Severity) {
				taken = append(taken, r.Name)
			}
		}
		if taken == nil {
			doubts = append(doubts, fmt.Sprintf("the channel %q will get nothing: no rule passes its rules and severities", ch.Name))
		}
		if ch.missesBookJump(inForce) {
			doubts = append(doubts, fmt.Sprintf("the channel %q takes tdc_jump but not book_jump. "+
				"While a book's alert fires, those of its members are held back, so the channel would hear nothing", ch.Name))
		}
		pairsText := cmp.Or(humanize.Name(ch.Pairs.String()), "all pairs")
		rulesText := cmp.Or(strings.Join(taken, ", "), "no rule")
		channels.Rows = append(channels.Rows, []string{ch.Name, ch.describe(), pairsText, rulesText})
	}
	if len(c.Sources) > 0 {
		sections = append(sections, c.describeSources())
	}
	if len(c.Books) > 0 {
		sections = append(sections, c.describeBooks())
	}
	return append(sections, settings, rules, channels), doubts, nil
}

func describeSettings(s engine.Settings) string {
	tailIndex := fmt.Sprintf("k_alpha %d", s.KAlpha)
	if s.Alpha > 0 {
		tailIndex = fmt.Sprintf("alpha %g", s.Alpha)
	}
	text := fmt.Sprintf("window %d, k %d, %s, tail %v, margins %v, filter %v, p %g, false_alarm_every %.0f",
		s.Size, s.K, tailIndex, s.Tails, s.Margins, s.Filter, s.P, s.FalseAlarmEvery)
	if s.CorrectBias {
		text += ", correct_bias"
	}
	if s.MaxReturn > 0 {
		text += fmt.Sprintf(", max_return %g", s.MaxReturn)
	}
	return text
}

func (ch *Channel) missesBookJump(rules []Rule) bool {
	takes := func(when string) bool {
		return slices.ContainsFunc(rules, func(r Rule) bool { return r.When == when && ch.wantsRule(r.Name, r.Severity) })
	}
	hasBookJump := slices.ContainsFunc(rules, func(r Rule) bool { return r.When == book.WhenJump })
	return hasBookJump && takes(whenJump) && !takes(book.WhenJump)
}

func (ch *Channel) describe() string {
	switch {
	case ch.Type == "webhook" && ch.Secret == nil:
		return "webhook, unsigned"
	case ch.Type == "webhook":
		return "webhook, signed"
	case valueOr(ch.GroupWindow, 0) > 0:
		return "pagerduty, one incident for the alerts of " + humanize.Duration(*ch.GroupWindow)
	case ch.Type == "email":
		server, _ := ch.mailServer() // checked on loading
		return fmt.Sprintf("email by %s, tls %s", net.JoinHostPort(server.Host, strconv.Itoa(server.Port)), server.TLS)
	}
	return ch.Type
}
