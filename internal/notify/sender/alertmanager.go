package sender

import (
	"context"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"cotail/alerts"
)

const alertmanagerBatch = 500 // alerts in one request

// AlertmanagerURL completes the address of an Alertmanager to that of its API.
func AlertmanagerURL(base *url.URL) *url.URL {
	const api = "/api/v2/alerts"
	if strings.HasSuffix(base.Path, api) {
		return base
	}
	full := *base
	full.Path, full.RawPath = strings.TrimSuffix(base.Path, "/")+api, ""
	return &full
}

// Alertmanager posts to the v2 API of a Prometheus Alertmanager.
type Alertmanager struct {
	*Endpoint
	Links    Links
	Labels   map[string]string // added to every alert
	Lifetime time.Duration     // of a firing alert that is not sent again
}

// Send posts one alert.
func (m Alertmanager) Send(ctx context.Context, a alerts.Alert) error {
	return m.Resend(ctx, []alerts.Alert{a})
}

// SendExpiring posts an alert that ends by itself after a time.
func (m Alertmanager) SendExpiring(ctx context.Context, a alerts.Alert, after time.Duration) error {
	m.Lifetime = after
	return m.Send(ctx, a)
}

// Resend renews the lifetime of firing alerts.
func (m Alertmanager) Resend(ctx context.Context, firing []alerts.Alert) error {
	for batch := range slices.Chunk(firing, alertmanagerBatch) {
		now, payload := time.Now().UTC(), make([]object, len(batch))
		for i, a := range batch {
			payload[i] = m.translate(a, now)
		}
		if err := m.postJSON(ctx, payload); err != nil {
			return err
		}
	}
	return nil
}

func (m Alertmanager) translate(a alerts.Alert, now time.Time) object {
	// Labels are the identity, so a silence set on them also covers the next alert.
	labels := map[string]string{"alertname": a.Rule, "pair": a.Pair, "severity": string(a.Severity)}
	maps.Copy(labels, m.Labels)
	annotations := map[string]string{
		"summary": summary(a), "id": a.ID,
		"time": a.Time.UTC().Format(time.RFC3339Nano), "since": a.Since.UTC().Format(time.RFC3339Nano),
		"reason": a.Reason, "headline": oneLine(a.Headline), "book": a.Book, "members": strings.Join(a.Members.List(), ", "),
	}
	if isWebAddress(a.Runbook) {
		annotations["runbook_url"] = a.Runbook
	} else {
		annotations["runbook"] = a.Runbook
	}
	if a.Withdrawn {
		annotations["withdrawn"] = "true"
	}
	for key, figure := range map[string]*float64{
		"tdc_before": a.TDCBefore, "tdc_after": a.TDCAfter, "mes_after": a.MESAfter,
		"value": a.Value, "threshold": a.Threshold, "value_y": a.ValueY, "threshold_y": a.ThresholdY,
	} {
		if figure != nil {
			annotations[key] = formatFigure(*figure)
		}
	}
	if a.ExtremeTicks > 0 {
		annotations["extreme_ticks"] = strconv.Itoa(a.ExtremeTicks)
	}
	maps.DeleteFunc(annotations, func(_, value string) bool { return value == "" })

	// The times are the clock's, not the tick's, which may be years old or a little
	// ahead. Alertmanager keeps the earliest start it has been given.
	ends := now
	if a.State == alerts.Firing {
		ends = now.Add(m.Lifetime)
	}
	posted := object{"labels": labels, "annotations": annotations, "startsAt": now, "endsAt": ends}
	if link := m.Links.of(a); link != "" {
		posted["generatorURL"] = link
	}
	return posted
}

// formatFigure writes four digits, or all of an amount of money.
func formatFigure(v float64) string {
	if math.Abs(v) >= 1000 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}
