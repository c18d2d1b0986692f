package web_test

import (
	"testing"

	"github.com/chromedp/chromedp"
)

// checkBook reads the demo's front page and its feed.
func (b *browser) checkBook(t *testing.T, address string) {
	t.Helper()
	b.do(t, chromedp.EmulateViewport(1280, 900), chromedp.Navigate(address))
	b.await(t, `document.querySelector("#firing")?.innerText.includes("together with INDEX")`)
	b.seeChange(t, `document.querySelector("#figures strong").innerText`)

	// What is wrong, how bad and because of what are all on the first screen.
	b.await(t, `["#firing li", "#figures", ".ranking tbody tr"].every((part) => document.querySelector(part).getBoundingClientRect().bottom < innerHeight)`)
	b.await(t, `document.querySelector(".ranking rect").getBoundingClientRect().width > 50`)
	b.await(t, `new Set([...document.querySelectorAll("#heat .wide .cells")].map((cells) => getComputedStyle(cells).fill)).size >= 3`)
	b.await(t, `(() => {
		const svg = document.querySelector("#heat svg[data-readout]");
		const label = [...svg.querySelectorAll("text")].find((text) => text.textContent.includes("GOLD")).getBoundingClientRect();
		svg.dispatchEvent(new PointerEvent("pointermove", {bubbles: true, clientX: 600, clientY: label.top + label.height / 2}));
		return /^[^\n]+\n(● )?GOLD: 0[.\d]*$/.test(document.getElementById("readout").innerText.trim());
	})()`)
	b.checkLayout(t)

	b.follow(t, "header a[href=feed]")
	b.do(t, chromedp.SendKeys(chromedp.CSS("input[type=search]"), "gol"))
	b.await(t, `document.querySelectorAll("#symbols tbody tr").length == 1 && document.querySelector("#symbols td").innerText == "GOLD"`)
	b.seeChange(t, `document.querySelector("#symbols td:nth-child(3)").innerText`)
	b.checkLayout(t)
}
