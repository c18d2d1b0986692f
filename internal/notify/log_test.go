package notify

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"cotail/alerts"
)

func admitAll(l notificationLog, all []alerts.Alert) string {
	var sent []alerts.Alert
	for _, a := range all {
		for _, n := range l.admit(a) {
			sent = append(sent, n.alert)
		}
	}
	return formatAlerts(sent...)
}

func TestNotificationLog(t *testing.T) {
	for _, c := range []struct{ name, topic, want string }{
		{"repeats after a crash", "a+1 a-1 a+2 a+1 a-1 a+2 a-2", "a+1 a-1 a+2 a-2"},
		{"a stalled instance wakes", "a+1 a-1 a+2 a-2 a+1", "a+1 a-1 a+2 a-2"},
		{"pairs are apart", "a+5 b+1 b-1 a-5", "a+5 b+1 b-1 a-5"},
		{"the firing was lost", "a-1 a-1 a+1", "a-1"},
		{"the end was lost", "a+1 a+2 a-1 a-2", "a+1 a-1 a+2 a-2"},
		{"new settings fire earlier", "a+5 a+3 a-3 a+7", "a+5 a+3 a-3 a-5 a+7"},
	} {
		if got := admitAll(notificationLog{}, parseAlerts(c.topic)); got != c.want {
			t.Errorf("%s: sent %q, want %q", c.name, got, c.want)
		}
	}
}

func TestAfterAResetEarlierTimesAreNews(t *testing.T) {
	l := notificationLog{}
	for i := range 2 * maxEntries {
		admitAll(l, parseAlerts(fmt.Sprint("a+", 100+i, " a-", 100+i)))
	}
	again := parseAlerts("a+1 a-1 a+2")
	for i := range again {
		again[i].ResetAt = time.Unix(1e9, 0)
	}
	if got := admitAll(l, slices.Concat(again, again, parseAlerts("a+100"))); got != "a+1 a-1 a+2" {
		t.Errorf("sent %q", got)
	}
}

func TestALateEndLeavesTheNextAlertOpen(t *testing.T) {
	topic := parseAlerts("a+5 a+3 a-5") // new settings fired earlier, and the first alert is then ended for them
	if got := admitAll(notificationLog{}, topic); got != formatAlerts(topic...) {
		t.Errorf("sent %q", got)
	}
}

// However far back crashes make the monitor start again, a channel gets what an
// unbroken run would have published.
func TestAnyRewindsLeaveTheUnbrokenRun(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		text, turns := "", map[rune]int{}
		for range 150 {
			pair := 'a' + random.Int32N(3)
			text += fmt.Sprintf("%c%c%d ", pair, "+-"[turns[pair]%2], turns[pair]/2)
			turns[pair]++
		}
		unbroken := parseAlerts(text)
		var topic []alerts.Alert
		for next := 0; next < len(unbroken); {
			topic = append(topic, unbroken[next])
			if next++; random.IntN(60) == 0 {
				next = random.IntN(next)
			}
		}
		l := notificationLog{}
		if got, want := admitAll(l, topic), formatAlerts(unbroken...); got != want {
			t.Fatalf("from %s\nsent %s\nwant %s", formatAlerts(topic...), got, want)
		}
		for key, c := range l {
			if len(c.Entries) > maxEntries {
				t.Fatalf("%s has %d entries", key, len(c.Entries))
			}
		}
	}
}
