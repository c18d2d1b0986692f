package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
)

func loadYAML(t *testing.T, text string) (*Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "cotail.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path, Settings{})
}

func TestAWrongChannelNamesItsKeyAndNoSecret(t *testing.T) {
	t.Setenv("EMPTY", "")
	const (
		url   = `url: "http://localhost/SECRET"`
		hook  = "type: webhook, " + url
		email = "type: email, from: a@example.com, to: b@example.com, host: mail.example.com"
	)
	for channel, want := range map[string]string{
		url:                                       "[0].type: is missing",
		"type: slak, " + url:                      `[0].type: "slak" is no type of channel; did you mean "slack"?`,
		"type: slack":                             "[0].url: is missing",
		"type: teams, url: example.com/SECRET":    "[0].url: is not a web address",
		`type: teams, url: "http://x/%zzSECRET"`:  "[0].url: is not a web address",
		`type: teams, url: "http://x:99999/"`:     "[0].url: has a port above",
		`type: pagerduty, url: "${EMPTY}"`:        "[0].url: is not a web address",
		"type: pagerduty, " + url:                 "[0].routing_key: is missing",
		"type: slack, secret: SECRET, " + url:     "[0].secret: does not apply to the type slack",
		hook + `, name: "a\nb"`:                   "[0].name: must be one line",
		hook + "}, {" + hook:                      `[1].name: "webhook" is also the name of channels[0]`,
		hook + `, secret: "SECRET!"`:              "[0].secret: is not a key in base64",
		hook + `, secret: "${EMPTY}"`:             "[0].secret: is not a key in base64",
		hook + ", rules: tdc_jmp":                 `[0].rules[0]: "tdc_jmp" names no rule; did you mean "tdc_jump"?`,
		hook + ", pairs: []":                      "[0].pairs: is empty",
		hook + ", severities: [info, urgent]":     "[0].severities[1]: ",
		hook + ", timeout: 0s":                    "[0].timeout: 0s is out of range",
		hook + ", ca_file: none.pem":              "[0].ca_file: ",
		hook + ", ca_file: cotail.yaml":           "[0].ca_file: cotail.yaml holds no certificate",
		hook + `, headers: {X-Key: "SECRET\nx"}`:  "[0].headers.X-Key: holds a line break",
		hook + `, headers: {"X-Key SECRET": "x"}`: "[0].headers: holds a name that is not valid",

		"type: alertmanager, labels: {pair: x}, " + url: "[0].labels.pair: is set from the alert",
		"type: alertmanager, labels: {a-b: x}, " + url:  "[0].labels.a-b: is no label name",

		"type: email":                                        "[0].host: is missing",
		`type: email, host: "mail:25"`:                       "[0].host: must be a bare name",
		"type: email, host: mail":                            "[0].from: is missing",
		"type: email, host: mail, from: risk":                `[0].from: "risk" is not a mail address`,
		"type: email, host: mail, from: a@b.c":               "[0].to: is missing",
		"type: email, host: mail, from: a@b.c, to: [desk]":   `[0].to[0]: "desk" is not a mail address`,
		email + ", port: 0":                                  "[0].port: 0 is no port",
		email + ", tls: true":                                `[0].tls: "true" is no way to connect`,
		email + ", username: u":                              "[0].password: is missing",
		email + ", password: SECRET":                         "[0].username: is missing",
		email + ", username: u, password: SECRET, tls: none": "[0].tls: none would send the password in the clear",
	} {
		_, err := loadYAML(t, "channels: [{"+channel+"}]")
		if err == nil || !strings.Contains(err.Error(), "line 1: channels"+want) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%s: got %v, want %s", channel, err, want)
		}
	}
}

func TestAnAlertMustPassEveryRoute(t *testing.T) {
	c, err := loadYAML(t, `
rules: [{when: tdc_jump}, {when: tdc_drop}, {when: joint_breach}]
channels:
  - {name: all, type: webhook, url: "http://localhost/"}
  - {name: btc, type: webhook, url: "http://localhost/", pairs: ["btc/*", "*/btc"]}
  - {name: night, type: webhook, url: "http://localhost/", rules: "tdc_*", severities: [error, critical]}`)
	if err != nil {
		t.Fatal(err)
	}
	channels, err := c.ResolveChannels()
	if err != nil {
		t.Fatal(err)
	}
	for a, want := range map[alerts.Alert]string{
		{Pair: "spy/tlt", Rule: "tdc_jump", Severity: alerts.Warning}:      "all",
		{Pair: "spy/btc", Rule: "tdc_drop", Severity: alerts.Critical}:     "all btc night",
		{Pair: "btc/eth", Rule: "joint_breach", Severity: alerts.Critical}: "all btc",
	} {
		var got []string
		for _, channel := range channels {
			if channel.Wants(a) {
				got = append(got, channel.Name)
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s %s %s goes to %v, want %s", a.Pair, a.Rule, a.Severity, got, want)
		}
	}
}

func TestMailIsEncryptedUnlessItStaysOnTheMachine(t *testing.T) {
	for want, ch := range map[string]Channel{
		"starttls": {Host: "mail.example.com", Port: new(25)},
		"implicit": {Host: "mail.example.com", Port: new(465)},
		"optional": {Host: "localhost"},
	} {
		if server, err := ch.mailServer(); err != nil || server.TLS != want {
			t.Errorf("%s:%d: got %s, %v; want %s", ch.Host, server.Port, server.TLS, err, want)
		}
	}
}

func TestTradingHours(t *testing.T) {
	c, err := loadYAML(t, `
rules:
  - when: silent
    after: 5m
    hours: {timezone: Asia/Tokyo, days: [sat-mon, Wednesday], open: ["22:00-02:00", 9:00-11:30], holidays: [2026-03-04, 2026-03-09 10:00]}`)
	if err != nil {
		t.Fatal(err)
	}
	for at, want := range map[string]bool{
		"02T08:59": false, "02T09:00": true, "02T11:30": false, // Monday
		"03T01:59": true, "03T09:00": false, "04T09:00": false, "08T09:00": true,
		"09T09:59": true, "09T10:00": false, "11T09:00": true,
	} {
		moment, err := time.Parse(time.RFC3339, "2026-03-"+at+":00+09:00")
		if got := c.SilentRules()[0].Hours.Open(moment); err != nil || got != want {
			t.Errorf("open at %s: %t, %v", at, got, err)
		}
	}
}

func TestWrongHoursNameTheirKey(t *testing.T) {
	for hours, want := range map[string]string{
		"days: mon-fri":                                   "timezone: is missing",
		"timezone: EST":                                   `timezone: "EST" is not the time zone of a place`,
		"timezone: America/Gotham":                        `timezone: "America/Gotham" is not`,
		"timezone: UTC, days: []":                         "days: is empty",
		"timezone: UTC, days: weekdays":                   `days[0]: "weekdays" is not a day`,
		"timezone: UTC, open: 9am-4pm":                    `open[0]: "9am-4pm" is not a session`,
		"timezone: UTC, open: [09:00-13:00, 12:00-16:00]": "open: 09:00-13:00 overlaps 12:00-16:00",
		"timezone: UTC, open: [09:00-13:00, 22:00-10:00]": "open: 22:00-10:00 overlaps 09:00-13:00",
		"timezone: UTC, holidays: 25/12/2026":             `holidays[0]: "25/12/2026" is not a holiday`,
	} {
		_, err := loadYAML(t, "rules: [{when: silent, after: 5m, hours: {"+hours+"}}]")
		if err == nil || !strings.Contains(err.Error(), "rules[0].hours."+want) {
			t.Errorf("%s: got %v, want %s", hours, err, want)
		}
	}
}
