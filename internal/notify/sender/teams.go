package sender

import (
	"context"
	"strings"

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
	return fit(batch, t.Links, func(n message) bool {
		body, err := encode(teamsMessage(n))
		return err == nil && len(body) <= teamsBytes
	})
}

// SendDigest posts alerts that [Teams.Fit] together as one card.
func (t Teams) SendDigest(ctx context.Context, batch []alerts.Alert) error {
	return t.postJSON(ctx, teamsMessage(digest(batch, t.Links, chatInFull)))
}

func teamsMessage(n message) object {
	color := "Default"
	switch n.severity {
	case "":
		color = "Good"
	case alerts.Warning:
		color = "Warning"
	case alerts.Error, alerts.Critical:
		color = "Attention"
	}
	body := []object{teamsText(n.title, object{"weight": "Bolder", "size": "Medium", "color": color})}
	for _, paragraph := range n.paragraphs {
		body = append(body, teamsText(paragraph, object{}))
	}
	card := object{
		"$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
		"type":    "AdaptiveCard", "version": "1.4",
		"msteams": object{"width": "Full"},
		"body":    body,
	}
	if n.link != "" {
		card["actions"] = []object{{"type": "Action.OpenUrl", "title": linkLabel, "url": n.link}}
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
