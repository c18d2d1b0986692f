package notifytest

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

// The credentials that the stand-ins expect.
const (
	WebhookSecret = "whsec_Y290YWlsIHRlc3RzIHNpZ24gd2l0aCB0aGlzIGtleSE="
	RoutingKey    = "0123456789abcdef0123456789abcdef"
)

func within(field, text string, most int) error {
	if n := utf8.RuneCountInString(text); n < 1 || n > most {
		return fmt.Errorf("%s has %d characters, not 1 to %d", field, n, most)
	}
	return nil
}

// Webhook returns a receiver that verifies signatures. A request's Text is its id.
func Webhook(tb testing.TB) *Service {
	tb.Helper()
	verifier, err := webhooks.NewWebhook(WebhookSecret)
	if err != nil {
		tb.Fatal(err)
	}
	return start(tb, &Service{status: http.StatusNoContent, validate: func(r *http.Request, body []byte) (string, error) {
		return r.Header.Get("Webhook-Id"), verifier.Verify(body, r.Header)
	}})
}

// Slack returns an incoming webhook that takes one message a second.
func Slack(tb testing.TB) *Service {
	tb.Helper()
	return start(tb, &Service{status: http.StatusOK, gap: time.Second, validate: validateSlack})
}

var slackEscapes = strings.NewReplacer("&amp;", "", "&lt;", "", "&gt;", "")

func validateSlack(_ *http.Request, body []byte) (string, error) {
	type text struct{ Type, Text string }
	var message struct {
		Text   string
		Mrkdwn *bool
		Blocks []struct {
			Type     string
			Text     text
			Elements []text
		}
	}
	if err := json.Unmarshal(body, &message); err != nil {
		return "", err
	}
	errs := []error{within("text", message.Text, 4000)}
	if len(message.Blocks) > 50 || message.Mrkdwn == nil || *message.Mrkdwn {
		errs = append(errs, errors.New("over 50 blocks, or a text that is read as markup"))
	}
	plain, shown := message.Text, ""
	for _, block := range message.Blocks {
		for _, element := range block.Elements {
			errs, shown = append(errs, within("an element", element.Text, 3000)), shown+element.Text+"\n"
		}
		if block.Type == "context" {
			continue
		}
		errs = append(errs, within(block.Type, block.Text.Text, map[string]int{"header": 150, "section": 3000}[block.Type]))
		if block.Text.Type != "plain_text" {
			errs = append(errs, fmt.Errorf("a %s is read as markup", block.Type))
		}
		plain, shown = plain+block.Text.Text, shown+html.UnescapeString(block.Text.Text)+"\n"
	}
	if strings.ContainsAny(slackEscapes.Replace(plain), "&<>") {
		errs = append(errs, errors.New("&, < or > is not escaped"))
	}
	return shown, errors.Join(errs...)
}

// Teams returns a Workflows webhook that takes four messages a second, and 25 in
// five minutes.
func Teams(tb testing.TB) *Service {
	tb.Helper()
	return start(tb, &Service{status: http.StatusAccepted, gap: time.Second / 4, limit: 25, window: 5 * time.Minute, validate: validateTeams})
}

var teamsFunction = regexp.MustCompile(`\{\{(DATE|TIME)\(`)

func validateTeams(_ *http.Request, body []byte) (string, error) {
	var message struct {
		Type        string
		Attachments []struct {
			ContentType string
			Content     struct {
				Type, Version string
				Actions       []struct{ URL string }
				Body          []struct {
					Type    string
					Inlines []struct{ Text string }
				}
			}
		}
	}
	switch err := json.Unmarshal(body, &message); {
	case err != nil:
		return "", err
	case len(body) > 24_000:
		return "", fmt.Errorf("%d bytes are too many", len(body))
	case message.Type != "message" || len(message.Attachments) != 1 || message.Attachments[0].ContentType != "application/vnd.microsoft.card.adaptive":
		return "", errors.New("not a message with one adaptive card")
	}
	card, shown := message.Attachments[0].Content, ""
	if card.Type != "AdaptiveCard" || card.Version == "" {
		return "", errors.New("the card lacks its type or version")
	}
	for _, element := range card.Body {
		if element.Type != "RichTextBlock" || teamsFunction.MatchString(element.Inlines[0].Text) {
			return "", fmt.Errorf("a %s would interpret its text", element.Type)
		}
		shown += element.Inlines[0].Text + "\n"
	}
	for _, action := range card.Actions {
		shown += action.URL + "\n"
	}
	return shown, nil
}

// PagerDuty returns an Events API v2. A request's Text is its dedup key and action.
func PagerDuty(tb testing.TB) *Service {
	tb.Helper()
	return start(tb, &Service{status: http.StatusAccepted, validate: validatePagerDuty})
}

func validatePagerDuty(_ *http.Request, body []byte) (string, error) {
	var event struct {
		RoutingKey string `json:"routing_key"`
		DedupKey   string `json:"dedup_key"`
		Action     string `json:"event_action"`
		Payload    struct {
			Summary, Source, Severity string
			Timestamp                 time.Time
		}
	}
	err := json.Unmarshal(body, &event)
	switch p := event.Payload; {
	case err != nil:
	case len(body) > 512<<10 || event.RoutingKey != RoutingKey:
		err = errors.New("too large, or the wrong routing key")
	case event.Action == "resolve":
	case event.Action != "trigger" || !slices.Contains([]string{"critical", "error", "warning", "info"}, p.Severity):
		err = errors.New("an unknown action or severity")
	default:
		err = cmp.Or(within("summary", p.Summary, 1024), within("source", p.Source, 255))
	}
	return event.DedupKey + "-" + event.Action, cmp.Or(err, within("dedup_key", event.DedupKey, 255))
}
