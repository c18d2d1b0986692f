package compat

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// routes are the released ones, with how to compare their bodies, if at all.
var routes = map[string]comparison{
	"/healthz":            compareBytes,
	"/readyz":             compareBytes,
	"/metrics":            compareMetrics,
	"/api/pairs":          compareJSON,
	"/api/pairs.csv":      compareCSV,
	"/api/alerts":         compareJSON,
	"/":                   nil,
	"/pair?name=x%2Fy1":   nil,
	"/alerts":             nil,
	"/static/style.css":   nil,
	"/pair?name=not%2Fit": nil,
}

// unusualTicks come after the history: the other forms of a tick, and bad ones.
var unusualTicks = []string{
	`{"pair":"x/y1","time":"2021-01-01","x":-0.0001,"y":0.0001,"unknown":1}`,
	`{"time":"2021-01-01 00:00:00","seq":1,"x":0.0001,"y":0.0001}`,
	`{"time":1609459260000,"x":0.0001,"y":-0.0001,"warm_up":true}`,
	`{"time":"1609459260","x":0.0001,"y":0.0001}`,
	`{"time":"2020-01-01","x":0.0001,"y":0.0001}`,
	`{"time":"2021-01-02","x":"high"}`,
	"not JSON \xff",
	`{"time":"2021-01-02T09:30:00.25-05:00","x":0.0001,"y":0.0001}`,
}

// rejectedTicks is how many of unusualTicks the service refuses.
const rejectedTicks = 4

// timeOfLastTick is that of the last of unusualTicks, as the service writes it.
const timeOfLastTick = "2021-01-02T14:30:00.25Z"

// serviceOutput is all that the service shows to other programs.
type serviceOutput struct {
	messages  map[string]string // by destination
	responses map[string]response
}

func checkService(t *testing.T, v versions) {
	t.Helper()
	ticks := slices.Concat(newHistory(t, v.released).ticks, unusualTicks)
	released, current := observeService(t, v.released, ticks), observeService(t, v.current, ticks)
	for destination, messages := range released.messages {
		report(t, destination, comparison(compareJSONLines).orExact()(messages, current.messages[destination]))
	}
	for route, compare := range routes {
		report(t, "GET "+route, compareResponses(released.responses[route], current.responses[route], compare))
	}
}

func observeService(t *testing.T, v version, ticks []string) serviceOutput {
	t.Helper()
	d := newDeployment(t)
	d.config = strings.Replace(d.config, "partitions: 1", "partitions: 1, checkpoint_every: 100ms", 1)
	in := d.start(v, "--filter", "ewma")
	d.send(ticks)
	in.awaitTicks(len(ticks) - rejectedTicks)
	// Some metrics and routes have their content only once these have happened.
	in.await("the last estimate", func() bool { return strings.Contains(in.get("/api/pairs").body, timeOfLastTick) })
	in.await("a checkpoint of every tick", func() bool {
		return in.metric("cotail_checkpoints_total") > 0 && in.metric("cotail_unsaved_records") == 0
	})
	d.awaitDelivery(in)
	out := serviceOutput{messages: map[string]string{"the webhook": d.webhook.received()}, responses: map[string]response{}}
	for _, topic := range []string{"cotail.estimates", "cotail.alerts", "cotail.rejected"} {
		out.messages[topic] = d.read(topic)
	}
	in.await("every alert on the dashboard", func() bool {
		return strings.Count(in.get("/api/alerts").body, `"summary"`) == len(lines(out.messages["cotail.alerts"]))
	})
	for route := range routes {
		out.responses[route] = in.get(route)
	}
	run(t, "", v.monitor, "health", in.address)
	in.stop()
	return out
}

func compareResponses(want, got response, compareBodies comparison) []string {
	if got.status != want.status || got.contentType != want.contentType {
		return []string{fmt.Sprintf("%d with %q, want %d with %q", got.status, got.contentType, want.status, want.contentType)}
	}
	if compareBodies == nil {
		return nil
	}
	return compareBodies(want.body, got.body)
}

var (
	metricLine = regexp.MustCompile(`(?m)^(cotail_\w+)(\S*)`)
	labelName  = regexp.MustCompile(`(\w+)="`)
)

// compareMetrics requires each released metric with each of its labels.
func compareMetrics(released, current string) []string {
	names := func(text string) []string {
		var names []string
		for _, match := range metricLine.FindAllStringSubmatch(text, -1) {
			names = append(names, match[1])
			for _, label := range submatches(labelName, match[2]) {
				names = append(names, match[1]+"{"+label+"}")
			}
		}
		slices.Sort(names)
		return slices.Compact(names)
	}
	return missing(names(released), names(current))
}

func TestChangedResponsesAreFound(t *testing.T) {
	const text = "text/plain"
	released := response{http.StatusOK, text, `cotail_pair_tdc{pair="a/b"} 0.25`}
	for _, tc := range []struct {
		name    string
		current response
		want    string
	}{
		{"a new label", response{http.StatusOK, text, `cotail_pair_tdc{book="a",pair="a/b"} 0.5`}, ""},
		{"a removed route", response{http.StatusNotFound, text, ""}, "404"},
		{"another content type", response{http.StatusOK, "text/html", released.body}, "text/html"},
		{"a renamed metric", response{http.StatusOK, text, `cotail_tdc{pair="a/b"} 0.25`}, "cotail_pair_tdc:"},
		{"a renamed label", response{http.StatusOK, text, `cotail_pair_tdc{name="a/b"} 0.25`}, "cotail_pair_tdc{pair}"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			expectProblem(t, compareResponses(released, tc.current, compareMetrics), tc.want)
		})
	}
}
