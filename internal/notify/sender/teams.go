package sender

import (
	"context"
	"regexp"
	"strconv"
	"strings"
	"time"

	"cotail/alerts"
)

// teamsBytes leaves room for what a workflow adds before Teams applies its 28 KB.
const teamsBytes = 20_000

// Teams posts adaptive cards to a Workflows webhook.
type Teams struct {
	*Endpoint
	Links Links
}

// Send posts one alert.
func (t Teams) Send(ctx context.Context, a alerts.Alert) error {
	return t.SendDigest(ctx, []alerts.Alert{a})
}

// Fit returns how many alerts from the start of batch one digest can hold.
func (t Teams) Fit(batch []alerts.Alert) int {
	return fit(batch, t.Links, func(m message) bool {
		body, err := encode(teamsMessage(m))
		return err == nil && len(body) <= teamsBytes
	})
}

// SendDigest posts alerts that [Teams.Fit] together as one card.
func (t Teams) SendDigest(ctx context.Context, batch []alerts.Alert) error {
	body, err := encode(teamsMessage(digest(batch, t.Links, chatLayout)))
	if err != nil {
		return err
	}
	r, err := t.post(ctx, body, nil)
	if err != nil {
		return err
	}
	return teamsError(r)
}

// RateLimit allows at most 22 posts in any 300 seconds; Workflows allows 25.
func (Teams) RateLimit() (burst int, every time.Duration) { return 10, 25 * time.Second }

var (
	connectorFailure = regexp.MustCompile(`(?i)delivery failed|returned HTTP error|^\s*\{\s*"error"\s*:\s*[{"]`)
	connectorStatus  = regexp.MustCompile(`HTTP error (\d{3})`)
)

// teamsError reads the body as well as the status. The old connectors answer 200
// to everything, and a workflow that is switched off answers 400.
func teamsError(r response) error {
	switch {
	case strings.Contains(r.body, "WorkflowTriggerIsNotEnabled"):
		return r.failure(Denied)
	case r.status/100 != 2 || !connectorFailure.MatchString(r.body):
		return r.err()
	}
	match := connectorStatus.FindStringSubmatch(r.body)
	if match == nil {
		return r.failure(Denied)
	}
	status, _ := strconv.Atoi(match[1]) // three digits
	return r.failure(kindOfStatus(status))
}

func teamsMessage(m message) object {
	color := "Default"
	switch {
	case m.allClear:
		color = "Good"
	case m.severity == alerts.Warning:
		color = "Warning"
	case m.severity == alerts.Error, m.severity == alerts.Critical:
		color = "Attention"
	}
	body := []object{teamsText(m.title(), object{"weight": "Bolder", "size": "Medium", "color": color})}
	for _, paragraph := range m.paragraphs {
		body = append(body, teamsText(paragraph, object{}))
	}
	card := object{
		"$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
		"type":    "AdaptiveCard", "version": "1.4",
		"msteams": object{"width": "Full"},
		"body":    body,
	}
	var actions []object
	for _, l := range m.links {
		actions = append(actions, object{"type": "Action.OpenUrl", "title": teamsEscaper.Replace(l.label), "url": l.url})
	}
	if actions != nil {
		card["actions"] = actions
	}
	return object{"type": "message", "attachments": []object{
		{"contentType": "application/vnd.microsoft.card.adaptive", "contentUrl": nil, "content": card},
	}}
}

// teamsText shows text as it is. A TextBlock would read it as Markdown; a TextRun
// only expands {{DATE(…)}} and {{TIME(…)}}, which a zero-width space prevents.
func teamsText(text string, style object) object {
	style["type"], style["text"] = "TextRun", teamsEscaper.Replace(text)
	return object{"type": "RichTextBlock", "inlines": []object{style}}
}

var teamsEscaper = strings.NewReplacer("{{DATE", "{{\u200bDATE", "{{TIME", "{{\u200bTIME")
