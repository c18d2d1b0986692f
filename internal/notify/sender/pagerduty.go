package sender

import (
	"context"

	"cotail/alerts"
)

const pagerDutySummary = 1024

// PagerDuty opens an incident for an alert, and closes it when that resolves.
type PagerDuty struct {
	*Endpoint
	Links      Links
	RoutingKey string
}

// Send posts one event.
func (p PagerDuty) Send(ctx context.Context, a alerts.Alert) error {
	event := object{"routing_key": p.RoutingKey, "dedup_key": a.ID, "event_action": "resolve"}
	if a.State == alerts.Firing {
		event["event_action"], event["client"] = "trigger", "cotail"
		event["payload"] = object{
			"summary":        clip(summary(a), pagerDutySummary),
			"severity":       a.Severity,
			"timestamp":      a.Time.UTC().Format("2006-01-02T15:04:05.000Z"),
			"source":         clip(name(a.Pair), 255),
			"class":          clip(name(a.Rule), 255),
			"custom_details": a,
		}
		if link := p.Links.pair(a.Pair); link != "" {
			event["client_url"], event["links"] = link, []object{{"href": link, "text": linkLabel}}
		}
	}
	return p.postJSON(ctx, event, p.RoutingKey)
}
