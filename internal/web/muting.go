package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"cotail/internal/config/pattern"
	"cotail/internal/notify/mute"
)

const (
	maxFormBytes = 16 << 10
	storeTimeout = 10 * time.Second
	readBackWait = 2 * time.Second // for a stored change to reach this instance's pages
)

// A muteForm is what the form holds.
type muteForm struct{ Pattern, For, Comment string }

// A muteLength is a choice of the form.
type muteLength struct {
	Value, Name string
	Chosen      bool
}

// Lengths returns the choices. A script may send any other.
func (f muteForm) Lengths() []muteLength {
	return []muteLength{
		{"15m", "15 minutes", f.For == "15m"},
		{"1h", "1 hour", f.For == "1h" || f.For == ""},
		{"4h", "4 hours", f.For == "4h"},
		{"12h", "12 hours", f.For == "12h"},
		{"24h", "1 day", f.For == "24h"},
		{"168h", "1 week", f.For == "168h"},
	}
}

// An invalidFormError is the sender's mistake.
type invalidFormError struct{ error }

// changeMutes adds or ends a mute. The server has checked that the sender may.
func (d *Dashboard) changeMutes(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxFormBytes)
	if err := r.ParseForm(); err != nil {
		http.Error(w, "The form cannot be read: "+err.Error(), http.StatusBadRequest)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), storeTimeout)
	defer cancel()
	form := muteForm{Pattern: r.Form.Get("pattern"), For: r.Form.Get("for"), Comment: r.Form.Get("comment")}
	var err error
	if r.Form.Has("unmute") {
		err = d.endMute(ctx, r.Form.Get("unmute"), senderName(r))
	} else {
		err = d.addMute(ctx, form, senderName(r))
	}
	if err == nil {
		w.Header().Set("Location", "mutes") // http.Redirect would make it absolute, and lose a proxy's path
		w.WriteHeader(http.StatusSeeOther)
		return
	}

	status, refusal := http.StatusServiceUnavailable, "Kafka did not confirm the change, so check the list below: "+err.Error()
	if _, invalid := errors.AsType[invalidFormError](err); invalid {
		status, refusal = http.StatusBadRequest, "Nothing was changed: "+err.Error()
	}
	d.serve(htmlType, func(w io.Writer, r *http.Request) (int, error) {
		return status, d.writeMutes(w, r, form, refusal)
	}).ServeHTTP(w, r)
}

// senderName names a request's sender for the record. The name is the sender's own choice.
func senderName(r *http.Request) string {
	if name, _, _ := r.BasicAuth(); strings.TrimSpace(name) != "" {
		return strings.ToValidUTF8(name, "?") + " (dashboard)"
	}
	return "dashboard"
}

func (d *Dashboard) addMute(ctx context.Context, form muteForm, by string) error {
	p, err := pattern.Parse(strings.TrimSpace(form.Pattern))
	if err != nil {
		return invalidFormError{err}
	}
	length, err := time.ParseDuration(form.For)
	if err != nil {
		return invalidFormError{fmt.Errorf(`"for" is %q; give a time such as 30m or 4h`, form.For)}
	}
	now := time.Now().UTC()
	added := mute.Mute{Pattern: p, From: now, Until: now.Add(length), By: by, Comment: strings.TrimSpace(form.Comment)}
	if err := added.Validate(); err != nil {
		return invalidFormError{err}
	}
	if err := mute.Add(ctx, d.control, added); err != nil {
		return err
	}
	d.awaitMutes(ctx, func(active mute.List) bool {
		return slices.ContainsFunc(active, func(m mute.Mute) bool { return m.From.Equal(now) })
	})
	return nil
}

// endMute ends the mute with exactly this pattern. If there is none, mute.Remove
// would end all that it matches, which a second click on a button must not do.
func (d *Dashboard) endMute(ctx context.Context, text, by string) error {
	stored, err := mute.Load(ctx, d.control)
	if err != nil {
		return err
	}
	named := func(m mute.Mute) bool { return m.Pattern.String() == text }
	active := stored.Active(time.Now())
	i := slices.IndexFunc(active, named)
	if i < 0 {
		return invalidFormError{fmt.Errorf("no mute has the pattern %q; it may have ended already", text)}
	}
	if _, _, err := mute.Remove(ctx, d.control, active[i].Pattern, by, time.Now()); err != nil {
		return err
	}
	d.awaitMutes(ctx, func(active mute.List) bool { return !slices.ContainsFunc(active, named) })
	return nil
}

// awaitMutes waits briefly until this instance has read a change back, so that the
// next page shows it.
func (d *Dashboard) awaitMutes(ctx context.Context, changed func(active mute.List) bool) {
	ctx, cancel := context.WithTimeout(ctx, readBackWait)
	defer cancel()
	for !changed(d.control.Operations().Mutes.Active(time.Now())) {
		select {
		case <-ctx.Done():
			return
		case <-time.After(20 * time.Millisecond):
		}
	}
	d.outdated.Store(true)
}
