package sender

import (
	"context"
	"net/http"
	"regexp"

	"cotail/alerts"
)

const (
	pagerDutySummary = 1024
	pagerDutyAlerts  = 100     // that an incident's details spell out; an event may be 512 KB
	pagerDutyPairs   = 100_000 // bytes for the names of all its pairs
)

// PagerDuty opens an incident for an alert or a storm of them, and closes it.
type PagerDuty struct {
	*Endpoint
	Links      Links
	RoutingKey string
}

// Send posts the event of one alert, with its id as the incident's key.
func (p PagerDuty) Send(ctx context.Context, a alerts.Alert) error {
	if a.State == alerts.Firing {
		return p.Trigger(ctx, a.ID, []alerts.Alert{a})
	}
	return p.Resolve(ctx, a.ID)
}

// Trigger opens the incident with a key for some firing alerts, or adds them to it.
func (p PagerDuty) Trigger(ctx context.Context, key string, firing []alerts.Alert) error {
	m, all := digest(firing, p.Links, layout{}), items(firing)
	worst := all[0].Alert
	payload := object{
		"summary":        clip(headline(worst), pagerDutySummary-len(m.more)) + m.more,
		"severity":       worst.Severity,
		"timestamp":      worst.Time.UTC().Format("2006-01-02T15:04:05.000Z"),
		"source":         clip(name(worst.Pair), 255),
		"class":          clip(name(worst.Rule), 255),
		"custom_details": worst,
	}
	if len(all) > 1 {
		payload["custom_details"] = stormDetails(all)
	}
	event := object{"event_action": "trigger", "dedup_key": key, "client": "cotail", "payload": payload}
	var links []object
	for _, l := range m.links {
		links = append(links, object{"href": l.url, "text": l.label})
		if l.label == dashboardLabel {
			event["client_url"] = l.url
		}
	}
	if links != nil {
		event["links"] = links
	}
	return p.postEvent(ctx, event)
}

func stormDetails(all []item) object {
	var summaries, pairs []string
	for _, it := range all[:min(len(all), pagerDutyAlerts)] {
		summaries = append(summaries, summary(it.Alert))
	}
	found := groups(all)
	for _, g := range found {
		pairs = append(pairs, clip(g.String(), max(pagerDutyPairs/len(found), 10)))
	}
	return object{"worst": all[0].Alert, "alerts": summaries, "pairs": pairs}
}

// Resolve closes the incident with a key.
func (p PagerDuty) Resolve(ctx context.Context, key string) error {
	return p.postEvent(ctx, object{"event_action": "resolve", "dedup_key": key})
}

// PagerDuty answers a wrong routing key with 400, as it does a wrong event.
var wrongRoutingKey = regexp.MustCompile(`(?i)routing[ _]key`)

func (p PagerDuty) postEvent(ctx context.Context, event object) error {
	event["routing_key"] = p.RoutingKey
	body, err := encode(event)
	if err != nil {
		return err
	}
	r, err := p.post(ctx, body, nil, p.RoutingKey)
	if err != nil {
		return err
	}
	if r.status == http.StatusBadRequest && wrongRoutingKey.MatchString(r.body) {
		return r.failure(Denied)
	}
	return r.err()
}
