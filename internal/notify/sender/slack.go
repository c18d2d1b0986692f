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
	return fit(batch, s.Links, func(n message) bool {
		return len(slackEscaper.Replace(strings.Join(n.paragraphs, "\n\n"))) <= slackSection
	})
}

// SendDigest posts alerts that [Slack.Fit] together as one message.
func (s Slack) SendDigest(ctx context.Context, batch []alerts.Alert) error {
	n := digest(batch, s.Links, chatInFull)
	title, body := slackText(n.title, slackHeader), slackText(strings.Join(n.paragraphs, "\n\n"), slackSection)
	// Slack has no escape for * _ ~ and `, so whatever holds a name is plain text.
	blocks := []object{
		{"type": "header", "text": object{"type": "plain_text", "text": title, "emoji": false}},
		{"type": "section", "text": object{"type": "plain_text", "text": body, "emoji": false}},
	}
	if link := "<" + slackEscaper.Replace(n.link) + "|" + linkLabel + ">"; n.link != "" && len(link) <= slackSection {
		blocks = append(blocks, object{"type": "context", "elements": []object{{"type": "mrkdwn", "text": link, "verbatim": true}}})
	}
	// The text is for notifications, and for servers that know no blocks.
	return s.postJSON(ctx, object{"text": title + "\n" + body, "mrkdwn": false, "unfurl_links": false, "blocks": blocks})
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
