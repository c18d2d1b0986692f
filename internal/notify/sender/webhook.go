package sender

import (
	"context"
	"net/http"
	"strconv"
	"time"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"cotail/alerts"
)

// A Webhook posts the alert message itself, as Standard Webhooks describes.
type Webhook struct {
	*Endpoint
	Links      Links
	SigningKey []byte // nil leaves requests unsigned
}

// Send posts one alert.
func (w Webhook) Send(ctx context.Context, a alerts.Alert) error {
	body, err := encode(struct {
		alerts.Alert
		Link string `json:"link,omitempty"`
	}{a, w.Links.of(a)})
	if err != nil {
		return err
	}
	// The time is the attempt's: receivers refuse an old one as a replay.
	id, now, header := messageID(a), time.Now(), http.Header{}
	header.Set(webhooks.HeaderWebhookID, id)
	header.Set(webhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	if w.SigningKey != nil {
		signature, err := w.sign(id, now, body)
		if err != nil {
			return &Error{Reason: err.Error(), Kind: Permanent}
		}
		header.Set(webhooks.HeaderWebhookSignature, signature)
	}
	r, err := w.post(ctx, body, header)
	switch {
	case err != nil:
		return err
	case r.status == http.StatusGone: // the receiver wants no more
		return r.failure(Permanent)
	case r.status/100 == 4 && kindOfStatus(r.status) == Permanent:
		// Standard Webhooks asks for retries: a receiver answers 400 to a wrong signature too.
		return r.failure(Denied)
	}
	return r.err()
}

// messageID is the same on every attempt, so that a receiver can drop repeats,
// and differs between an alert's firing and its end.
func messageID(a alerts.Alert) string { return name(a.ID) + "-" + string(a.State) }

func (w Webhook) sign(id string, at time.Time, body []byte) (string, error) {
	signer, err := webhooks.NewWebhookRaw(w.SigningKey)
	if err != nil {
		return "", err
	}
	return signer.Sign(id, at, body)
}
