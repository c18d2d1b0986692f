package web_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"cotail/internal/testkit/testbed"
	"cotail/internal/testkit/testenv"
)

const (
	timeout = 90 * time.Second
	oddName = `=<em>"a" & 'b'</em>/..`
)

// TestBrowser uses the built program in Chromium, as a user would.
func TestBrowser(t *testing.T) {
	b := newBrowser(t)
	monitor, dir := testenv.Monitor(t), t.TempDir()
	run := func(t *testing.T, args ...string) []byte {
		t.Helper()
		var complaints strings.Builder
		cmd := exec.CommandContext(t.Context(), monitor, args...)
		cmd.Dir, cmd.Stderr = dir, &complaints
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("monitor %s: %v\n%s", args[0], err, &complaints)
		}
		return out
	}
	_, rows, _ := strings.Cut(string(run(t, "simulate", "--ticks", "2500")), "\n")
	if err := os.WriteFile(filepath.Join(dir, "odd.csv"), []byte(`time,"`+strings.ReplaceAll(oddName, `"`, `""`)+"\",y\n"+rows), 0o600); err != nil {
		t.Fatal(err)
	}

	t.Run("demo", func(t *testing.T) {
		demo, address, brokers := startDemo(t, monitor, "127.0.0.1:0")
		b.checkBook(t, address)
		b.do(t, chromedp.EmulateViewport(1280, 900), chromedp.Navigate(address+"pairs"))
		b.await(t, `document.querySelector("#pairs td:nth-child(7)")?.innerText.endsWith("%")`)
		b.seeChange(t, `document.querySelector("#pairs td:nth-child(7)").innerText`)

		b.await(t, `document.querySelector("#recent a[href^='pair?']")`)
		b.follow(t, "#recent a[href^='pair?']")
		b.await(t, `document.querySelector(".chart .red") && document.body.innerText.includes("Both extreme")`)
		b.seeChange(t, `document.querySelector(".chart .stroke.blue").getAttribute("d")`)
		b.await(t, `(() => {
			const svg = document.querySelector("svg[data-readout]");
			svg.dispatchEvent(new PointerEvent("pointermove", {bubbles: true, clientX: 600}));
			return /TDC: 0\.\d+/.test(document.getElementById("readout").innerText);
		})()`)
		b.checkLayout(t)

		b.do(t, chromedp.Navigate(address+"pairs"), chromedp.SendKeys(chromedp.CSS("input[type=search]"), "<em>"))
		b.await(t, `document.getElementById("pairs").innerText.includes("No pair's name contains “<em>”")`)
		run(t, "feed", "odd.csv", "--brokers", brokers)
		b.await(t, `document.querySelectorAll("#pairs tbody tr").length == 1 && document.activeElement.value == "<em>"`)
		b.checkLayout(t)
		b.follow(t, "#pairs tbody a")
		b.await(t, fmt.Sprintf(`document.querySelector("h1").innerText == %q && !document.querySelector("em")`, oddName+"/y"))
		b.do(t, chromedp.Navigate(address+"alerts"))
		b.checkLayout(t)
		b.checkQuiet(t, address)

		demo.Kill()
		b.await(t, `document.body.innerText.includes("Connection lost") && document.title.startsWith("Disconnected")`)
		if len(b.forget()) == 0 {
			t.Error("the failed requests left nothing in the console, so a quiet one proves nothing")
		}
		startDemo(t, monitor, strings.Trim(strings.TrimPrefix(address, "http:"), "/"))
		b.await(t, `!document.body.innerText.includes("Connection lost") && document.getElementById("connection").innerText == "Live"`)
		b.do(t, chromedp.Navigate("about:blank"))
	})

	for _, report := range []struct {
		args   []string
		charts []string
	}{
		{[]string{"replay", "odd.csv"}, []string{"Tail dependence", "Value at risk and shortfall", "Exceedances"}},
		{[]string{"replay", "odd.csv", "--book", oddName}, []string{"Mean tail dependence"}},
		{[]string{"analyze", "odd.csv"}, []string{"The sample", "Conditional tail curve", "Tail dependence against k", "Hill plot"}},
		{[]string{"backtest", "odd.csv"}, []string{"Value at risk of " + oddName + ", and what happened", "Breaches so far"}},
		{[]string{"study", "--runs", "20", "--model", "t"}, []string{"TDC against k", "CTE against k_α"}},
	} {
		t.Run(report.args[0], func(t *testing.T) {
			path := filepath.Join(dir, report.args[0]+".html")
			run(t, append(report.args, "--report", path)...)
			b.forget()
			b.do(t, chromedp.Navigate("file://"+path))
			b.await(t, `document.querySelector(".finding").innerText.endsWith(".") && !document.querySelector("em, script")`)
			drawn := evaluate[[]string](t, b, `[...document.querySelectorAll(".chart svg")]
				.filter((svg) => svg.checkVisibility() && svg.querySelector("path.blue")?.getBBox().width > 0).map((svg) => svg.ariaLabel)`)
			for _, title := range report.charts {
				if !slices.Contains(drawn, title) {
					t.Errorf("%q is not among the charts drawn: %q", title, drawn)
				}
			}
			b.checkLayout(t)
			b.checkQuiet(t, "file://"+path)
		})
	}
	t.Run("mute", func(t *testing.T) { b.checkMuting(t, monitor) })
}

func startDemo(t *testing.T, monitor, listen string) (demo *testbed.Process, address, brokers string) {
	t.Helper()
	demo, err := testbed.Start(exec.Command(monitor, "demo", "--listen", listen), filepath.Join(t.TempDir(), "demo.log"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(demo.Kill)
	addresses := regexp.MustCompile(`Dashboard +(\S+)\s+Kafka +(\S+)\n`)
	for deadline := time.Now().Add(timeout); time.Now().Before(deadline) && demo.Exited() == nil; time.Sleep(20 * time.Millisecond) {
		if m := addresses.FindStringSubmatch(demo.Log()); m != nil {
			return demo, m[1], m[2]
		}
	}
	t.Fatalf("the demo did not start:\n%s", demo.Log())
	return nil, "", ""
}
