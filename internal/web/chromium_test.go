package web_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"cotail/internal/testkit/testenv"
)

// A browser is one tab, and a record of its console and its requests.
type browser struct {
	ctx context.Context

	mu                sync.Mutex
	console, requests []string
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	ctx, cancel := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.NoSandbox, // which cannot run as root
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	b := &browser{ctx: ctx}
	err := chromedp.Listen(ctx, func(event any) {
		b.mu.Lock()
		defer b.mu.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			b.requests = append(b.requests, e.Request.URL)
		case *log.EventEntryAdded:
			b.console = append(b.console, e.Entry.Text+" "+e.Entry.URL)
		case *runtime.EventExceptionThrown:
			b.console = append(b.console, e.ExceptionDetails.Exception.Description)
		case *runtime.EventConsoleAPICalled:
			b.console = append(b.console, "console."+string(e.Type))
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *browser) do(t *testing.T, steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, timeout)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		t.Fatal(err)
	}
}

func evaluate[T any](t *testing.T, b *browser, expression string) T {
	t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, timeout)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](expression))
	if err != nil {
		t.Fatalf("%s: %v", expression, err)
	}
	return value
}

func (b *browser) await(t *testing.T, condition string) {
	t.Helper()
	for deadline := time.Now().Add(timeout); !evaluate[bool](t, b, "Boolean("+condition+")"); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never true: %s\nThe page reads:\n%s", condition, evaluate[string](t, b, "document.body.innerText"))
		}
	}
}

func (b *browser) seeChange(t *testing.T, expression string) {
	t.Helper()
	b.await(t, "(window.seen = "+expression+")")
	b.await(t, "window.seen != "+expression)
}

// follow opens a link's address, since on a live page it might move under a click.
func (b *browser) follow(t *testing.T, link string) {
	t.Helper()
	b.do(t, chromedp.Navigate(evaluate[string](t, b, fmt.Sprintf("document.querySelector(%q).href", link))))
}

// checkLayout fails if the page scrolls sideways, or a chart's labels are too small
// to read, on a phone, a tablet or a desktop.
func (b *browser) checkLayout(t *testing.T) {
	t.Helper()
	for _, width := range []int64{360, 768, 1280} {
		t.Logf("at %d pixels", width)
		b.do(t, chromedp.EmulateViewport(width, 900))
		b.await(t, `document.documentElement.scrollWidth <= innerWidth && [...document.querySelectorAll(".chart svg")]
			.every((svg) => !svg.checkVisibility() || svg.getBoundingClientRect().width / svg.viewBox.baseVal.width > 0.8)`)
	}
}

// forget clears the record, and returns what the console had.
func (b *browser) forget() (console []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	console, b.console, b.requests = b.console, nil, nil
	return console
}

// checkQuiet fails on any message in the console, and any request beyond home.
func (b *browser) checkQuiet(t *testing.T, home string) {
	t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.console) > 0 || len(b.requests) == 0 {
		t.Errorf("after %d requests the console has %q", len(b.requests), b.console)
	}
	for _, address := range b.requests {
		if !strings.HasPrefix(address, home) && !strings.HasPrefix(address, "data:") {
			t.Errorf("the page asked for %s", address)
		}
	}
}
