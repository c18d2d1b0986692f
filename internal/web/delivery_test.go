package web

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"cotail/internal/config/pattern"
	"cotail/internal/notify"
)

func TestADeadChannelShowsOnEveryPage(t *testing.T) {
	f := newFixture(t)
	f.open("", 200, "The config has no channel")
	f.operations.Channels = []notify.Health{
		{Name: "pager", Type: "pagerduty", State: notify.Failing, Since: firstDay, Error: "403 <em>Forbidden</em>", Backlog: 3},
		{Name: "desk", Type: "slack", State: notify.Working, LastSent: time.Now(), LastLost: time.Now(), LastLostError: "400 too long"},
		{Name: "mail", Type: "email", State: notify.Untried},
	}
	const alarm = "The channel pager is not delivering alerts, since 2000-01-01 UTC: 403 <em>Forbidden</em>"
	f.open("", 200, alarm, "Waiting for the first tick")
	f.play("a/b", 40, 0, 0)
	for _, path := range []string{"alerts", "mutes", pairPath("a/b")} {
		f.open(path, 200, alarm)
	}
	d := f.open("", 200, alarm, "1 down|of 3 channels", "Failing|since 2000-01-01|none yet|3|", "Working|just now", "Not yet tried",
		"It gave up on an alert just now: 400 too long")
	if strings.Count(d.text, "not delivering") != 1 {
		t.Error(d.text)
	}
	if api := f.get("api/channels", 200); !strings.Contains(api, `"name":"pager","type":"pagerduty","state":"failing"`) {
		t.Error(api)
	}
}

func (f *fixture) post(path, form string, status int) string {
	f.t.Helper()
	request, response := httptest.NewRequest(http.MethodPost, "/"+path, strings.NewReader(form)), httptest.NewRecorder()
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.SetBasicAuth("night shift", "")
	f.mux.ServeHTTP(response, request)
	if response.Code != status || status == http.StatusSeeOther && response.Header().Get("Location") != "mutes" {
		f.t.Fatalf("%s with %.80s: %d, %v: %s", path, form, response.Code, response.Header(), response.Body)
	}
	return response.Body.String()
}

func TestMutingFromThePage(t *testing.T) {
	f := fourPairs(t)
	if d := f.open("mutes", 200, "read-only", "Nothing is muted"); slices.Contains(d.elements, "form") {
		t.Error("a read-only page has a form")
	}
	f.operations.Writable = true
	f.post("mutes", "pattern=+d/*+&for=4h&comment=<em>known</em>", 303)
	f.post("mutes", "pattern=*&for=15m", 303)
	f.post("mutes", "pattern=typo&for=1h", 303)
	f.open("", 200, "1 warning; 1 muted", "muted for 4 hours", "d/*|matches 1 pair, 1 firing", "typo|matches no pair",
		"night shift (dashboard)|<em>known</em>")
	f.open(pairPath("d/breaks"), 200, "Its alerts are muted until", "with the pattern d/*: “<em>known</em>”")

	f.post("mutes?unmute=*", "", 303)
	f.post("mutes?unmute=*", "", 400) // a second click must not end the others
	f.open("mutes", 200, "End of mute|*|")
	if api := f.get("api/mutes", 200); strings.Count(api, `"pattern"`) != 2 || !strings.Contains(api, `"pattern":"d/*"`) {
		t.Error(api)
	}
}

func TestABadMuteIsRefusedWithItsReason(t *testing.T) {
	f := newFixture(t)
	f.operations.Writable = true
	for form, want := range map[string]string{
		"for=1h":                 "the pattern is empty",
		"pattern=a&for=soon":     `value="a"`, // what was typed is kept
		"pattern=a":              "give a time such as",
		"pattern=a&for=-1h":      "a time above 0",
		"pattern=a&for=99999h":   "up to a year",
		"pattern=%ff&for=1h":     "UTF-8",
		"pattern=%zz&for=1h":     "cannot be read",
		strings.Repeat("a", 1e5): "too large",
	} {
		if body := f.post("mutes", form, 400); !strings.Contains(body, want) {
			t.Errorf("%.40s: no %q in %s", form, want, body)
		}
	}
	f.storeDown = errors.New("no broker answers")
	if body := f.post("mutes", "pattern=a&for=1h", 503); !strings.Contains(body, "no broker answers") || len(f.store) > 0 {
		t.Errorf("with %d mutes stored, the page is %s", len(f.store), body)
	}
}

func TestAPairsMuteLinkMutesLittleElse(t *testing.T) {
	for _, name := range []string{"spy/tlt", "!spy/tlt", "*", "a&b c"} {
		address, err := url.Parse(mutePath(name))
		if err != nil {
			t.Fatal(err)
		}
		p, err := pattern.Parse(address.Query().Get("pattern"))
		if err != nil || !p.Match(name) || p.Match("btc/eth") {
			t.Errorf("%s gives the pattern %s (%v)", name, p, err)
		}
	}
}
