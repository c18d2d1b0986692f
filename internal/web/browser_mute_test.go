package web_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/chromedp/cdproto/fetch"
	"github.com/chromedp/chromedp"
)

// answerPrompts makes the browser answer its sign-in prompts with these passwords,
// one each, and cancel any more.
func (b *browser) answerPrompts(t *testing.T, user string, passwords ...string) {
	t.Helper()
	// An answer fails only if the page has dropped the request.
	err := chromedp.Listen(b.ctx, func(event any) {
		switch e := event.(type) {
		case *fetch.EventRequestPaused:
			go func() {
				_, _ = chromedp.Call(b.ctx, fetch.ContinueRequest, fetch.ContinueRequestParams{RequestID: e.RequestID})
			}()
		case *fetch.EventAuthRequired:
			answer := &fetch.AuthChallengeResponse{Response: "CancelAuth"}
			if len(passwords) > 0 {
				answer = &fetch.AuthChallengeResponse{Response: "ProvideCredentials", Username: user, Password: passwords[0]}
				passwords = passwords[1:]
			}
			params := fetch.ContinueWithAuthParams{RequestID: e.RequestID, AuthChallengeResponse: answer}
			go func() { _, _ = chromedp.Call(b.ctx, fetch.ContinueWithAuth, params) }()
		}
	})
	if err == nil {
		_, err = chromedp.Call(b.ctx, fetch.Enable, fetch.EnableParams{HandleAuthRequests: new(true)})
	}
	if err != nil {
		t.Fatal(err)
	}
}

// submit presses a button, and waits for the page that follows.
func (b *browser) submit(t *testing.T, button string) (status int64) {
	t.Helper()
	response, err := chromedp.RunResponse(b.ctx, chromedp.Click(chromedp.CSS(button)))
	if err != nil {
		t.Fatal(err)
	}
	return response.Status
}

// checkMuting signs in as a reader, mutes with the write password, and has another
// site try the same.
func (b *browser) checkMuting(t *testing.T, monitor string) {
	t.Helper()
	t.Setenv("COTAIL_HTTP_PASSWORD", "read")
	t.Setenv("COTAIL_HTTP_WRITE_PASSWORD", "write")
	_, address, _ := startDemo(t, monitor, "127.0.0.1:0")
	b.answerPrompts(t, "ann", "read", "write")

	b.do(t, chromedp.Navigate(address+"mutes"), chromedp.SendKeys(chromedp.CSS("[name=pattern]"), "typed/*"))
	b.submit(t, "#mute button")
	b.await(t, `document.getElementById("active").innerText.includes("ann (dashboard)")`)
	b.checkLayout(t)

	// The browser now sends the write password unasked.
	otherSite := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `<!doctype html><form method="post" action="%smutes?pattern=*&amp;for=1h"><button>Go</button></form>`, address)
	}))
	defer otherSite.Close()
	b.do(t, chromedp.Navigate(otherSite.URL))
	if status := b.submit(t, "button"); status != http.StatusForbidden {
		t.Errorf("another site's form got the status %d", status)
	}

	b.do(t, chromedp.Navigate(address+"mutes"))
	b.submit(t, "#active button")
	b.await(t, `document.getElementById("active").innerText.includes("Nothing is muted")`)
}
