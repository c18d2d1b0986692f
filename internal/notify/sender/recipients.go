package sender

import (
	"context"
	"errors"
	"fmt"
	"net/textproto"
	"regexp"
	"strings"

	"github.com/wneessen/go-mail/smtp"
)

// smtpClosing is the reply of a server that is about to hang up.
const smtpClosing = 421

// A refusal is a server's reply to one recipient that it did not take.
type refusal struct {
	recipient string
	reply     *Error
}

// A reply to a recipient is about the sender if it asks for a login, or if its
// enhanced status code is one of security or policy.
var senderRefused = regexp.MustCompile(`^SMTP (53[0458]|5\d\d 5\.7\.)`)

func (r Relay) addRecipients(ctx context.Context, client *smtp.Client, to []string) ([]refusal, error) {
	var refusals []refusal
	for _, recipient := range to {
		err := client.Rcpt(envelope(recipient))
		if err == nil {
			continue
		}
		failure := r.failure(ctx, err, Permanent)
		reply, isReply := errors.AsType[*textproto.Error](err)
		if !isReply || reply.Code == smtpClosing {
			return nil, failure
		}
		if senderRefused.MatchString(failure.Reason) {
			failure.Kind = Denied
		}
		refusals = append(refusals, refusal{recipient, failure})
	}
	return refusals, nil
}

// recipientsError sums up the refusals among so many recipients.
func recipientsError(refusals []refusal, recipients int) error {
	if len(refusals) == 0 {
		return nil
	}
	var reasons, deferred []string
	mildest := Permanent
	for _, r := range refusals {
		reasons = append(reasons, r.recipient+": "+r.reply.Reason)
		mildest = min(mildest, r.reply.Kind)
		if r.reply.Kind == Temporary {
			deferred = append(deferred, r.recipient)
		}
	}
	e := &Error{Reason: strings.Join(reasons, "; ")}
	if recipients > 1 {
		e.Reason = fmt.Sprintf("%d of %d recipients refused: %s", len(refusals), recipients, e.Reason)
	}
	switch {
	case len(refusals) == recipients: // no one has it, so it can be sent again as it is
		e.Kind = mildest
	case len(deferred) == len(refusals):
		e.Kind, e.Deferred = Partial, deferred
	default:
		e.Kind, e.Deferred = Permanent, deferred
	}
	return e
}
