package compat

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// checkUpgrade stops the released service in the middle of a history, and starts
// the current one on the same broker. The scenarios that want a problem damage
// the upgrade, to show that the check notices.
func checkUpgrade(t *testing.T, v versions) {
	t.Helper()
	h := newHistory(t, v.released)
	for _, tc := range []struct {
		name   string
		check  func(*upgrade) []string
		config [2]string // a replacement in the config, made at the upgrade
		want   string
	}{
		{name: "SameFilter", check: (*upgrade).finishHistory},
		{name: "DefaultSettings", check: (*upgrade).nextTick},
		{"LostCheckpointsAreFound", (*upgrade).finishHistory, [2]string{"kafka: {", "kafka: {group: other, "}, "cotail.estimates: "},
		{"LostChannelProgressIsFound", (*upgrade).finishHistory, [2]string{"name: hook", "name: other"}, "the webhook: "},
		{"ALostWindowIsFound", (*upgrade).nextTick, [2]string{"rules:", "defaults: {tail: upper}\nrules:"}, "new estimates"},
		{"ALostAlertIsFound", (*upgrade).nextTick, [2]string{"{when: tdc_jump", "{name: other, when: tdc_jump"}, "tdc_jump"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			t.Parallel()
			u := &upgrade{deployment: newDeployment(t), history: h, current: v.current}
			u.runRelease(v.released)
			u.config = strings.Replace(u.config, tc.config[0], tc.config[1], 1)
			problems := tc.check(u)
			if tc.want == "" {
				report(t, "after the upgrade", problems)
			} else {
				expectProblem(t, problems, tc.want)
			}
		})
	}
}

// An upgrade is a deployment that the release has run on.
type upgrade struct {
	*deployment
	history history
	current version
	sent    int // ticks that the release had
}

// runRelease leaves a checkpoint, open alerts, and a channel that has delivered
// some alerts and not yet others.
func (u *upgrade) runRelease(released version) {
	u.t.Helper()
	const ticksWhileDown = 150
	delivered := u.history.lastingJump(u.t, 2*ticksWhileDown) + 1
	u.sent = delivered + ticksWhileDown

	in := u.start(released)
	u.send(u.history.ticks[:delivered])
	in.awaitTicks(delivered)
	u.awaitDelivery(in)
	u.webhook.setDown(true)
	u.send(u.history.ticks[delivered:u.sent])
	in.awaitTicks(u.sent)
	in.stop()
	u.webhook.setDown(false)

	published := parseAlerts(u.t, u.read("cotail.alerts"))
	if len(stillFiring(published)) < 2 || len(lines(u.webhook.received())) >= len(published) {
		u.t.Fatal("the test market leaves too few alerts open or undelivered")
	}
}

// finishHistory requires the output of a release that was never stopped: no gap,
// no repeat and no other figure.
func (u *upgrade) finishHistory() []string {
	u.t.Helper()
	in := u.start(u.current, "--filter", "ewma")
	u.send(u.history.ticks[u.sent:])
	in.awaitTicks(len(u.history.ticks) - u.sent)
	u.awaitDelivery(in)
	in.stop()

	var problems []string
	compare := func(name, want, got string) {
		for _, problem := range comparison(compareJSONLines).orExact()(want, got) {
			problems = append(problems, name+": "+problem)
		}
	}
	compare("cotail.estimates", u.history.estimates, u.read("cotail.estimates"))
	compare("cotail.alerts", u.history.alerts, u.read("cotail.alerts"))
	compare("the webhook", u.history.alerts, u.webhook.received())
	return problems
}

// nextTick upgrades with no setting named. The defaults may have changed, and the
// figures with them, but the window and the open alerts must be kept.
func (u *upgrade) nextTick() []string {
	u.t.Helper()
	estimates := len(lines(u.read("cotail.estimates")))
	open := stillFiring(parseAlerts(u.t, u.read("cotail.alerts")))
	in := u.start(u.current)
	u.send(u.history.ticks[u.sent : u.sent+1])
	in.awaitTicks(1)
	u.awaitDelivery(in)
	held := int(in.metric("cotail_pair_firing"))
	in.stop()

	var problems []string
	added := lines(u.read("cotail.estimates"))[estimates:]
	if len(added) == 1 {
		problems = compareJSON(fmt.Sprintf(`{"time":%q,"n":1000,"k":100}`, u.history.times[u.sent]), added[0])
	} else {
		problems = append(problems, fmt.Sprintf("%d new estimates after one tick", len(added)))
	}
	published := u.read("cotail.alerts")
	firing := stillFiring(parseAlerts(u.t, published))
	for _, a := range open {
		if !slices.Contains(firing, a) {
			problems = append(problems, "the upgrade resolved the open alert of "+a.Rule)
		}
	}
	if held != len(firing) {
		problems = append(problems, fmt.Sprintf("the pair holds %d open alerts, and the topic %d", held, len(firing)))
	}
	return append(problems, compareJSONLines(published, u.webhook.received())...)
}
