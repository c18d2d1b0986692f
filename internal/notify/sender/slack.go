package sender

import (
	"context"
	"strings"

	"cotail/alerts"
)

// Slack's limits, in characters. Counting bytes errs on the safe side.
const (
	slackHeader  = 150
	slackSection = 3000
)

// Slack posts to an incoming webhook.
type Slack struct {
	*Endpoint
	Links Links
}

// Send posts one alert.
func (s Slack) Send(ctx context.Context, a alerts.Alert) error {
	return s.SendDigest(ctx, []alerts.Alert{a})
}

// Fit returns how many alerts from the start of batch one digest can hold.
func (s Slack) Fit(batch []alerts.Alert) int {
	return fit(batch, s.Links, func(m message) bool { return len(slackEscaper.Replace(slackBody(m))) <= slackSection })
}

// SendDigest posts alerts that [Slack.Fit] together as one message.
func (s Slack) SendDigest(ctx context.Context, batch []alerts.Alert) error {
	m := digest(batch, s.Links, chatLayout)
	title := slackText(m.lead, slackHeader-len(m.more)) + m.more
	body := slackText(slackBody(m), slackSection)
	// Slack has no escape for * _ ~ and `, so whatever holds a name is plain text.
	blocks := []object{
		{"type": "header", "text": object{"type": "plain_text", "text": title, "emoji": false}},
		{"type": "section", "text": object{"type": "plain_text", "text": body, "emoji": false}},
	}
	var links []object
	for _, l := range m.links {
		text := "<" + slackEscaper.Replace(l.url) + "|" + slackEscaper.Replace(l.label) + ">"
		if len(text) <= slackSection {
			links = append(links, object{"type": "mrkdwn", "text": text, "verbatim": true})
		}
	}
	if links != nil {
		blocks = append(blocks, object{"type": "context", "elements": links})
	}
	// The text is for notifications, and for servers that know no blocks.
	return s.postJSON(ctx, object{"text": title + "\n" + body, "mrkdwn": false, "unfurl_links": false, "blocks": blocks})
}

// slackBody repeats a title that is too long for the header.
func slackBody(m message) string {
	body := strings.Join(m.paragraphs, "\n\n")
	if len(slackEscaper.Replace(m.title())) > slackHeader {
		return m.lead + "\n\n" + body
	}
	return body
}

var slackEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// slackText escapes text and clips it, never inside an escape.
func slackText(text string, bytes int) string {
	text = clip(slackEscaper.Replace(text), bytes)
	if last := strings.LastIndexByte(text, '&'); last > strings.LastIndexByte(text, ';') {
		return text[:last] + "…"
	}
	return text
}
