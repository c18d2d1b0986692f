package config

import (
	"errors"
	"net/url"
	"strings"
	"testing"
)

func TestHTTPResolve(t *testing.T) {
	for _, c := range []struct {
		name, flag, variable, value string
		section                     HTTP
		want, problem               string
		blamesFlag                  bool
	}{
		{name: "default", want: DefaultListen},
		{name: "flag beats config", flag: "[::1]:1", section: HTTP{Listen: "0.0.0.0:2"}, want: "[::1]:1"},
		{name: "localhost", flag: "localhost:0", want: "localhost:0"},
		{name: "every interface", flag: ":8080", problem: "needs a password", blamesFlag: true},
		{name: "a name like localhost", flag: "localhost.example.com:80", problem: "needs a password", blamesFlag: true},
		{name: "config's address", section: HTTP{Listen: "0.0.0.0:80"}, problem: "http.listen: other machines"},
		{name: "password", flag: ":80", section: HTTP{Password: "p"}, want: ":80"},
		{name: "token", flag: ":80", section: HTTP{Token: "t"}, want: ":80"},
		{name: "opt-out", flag: ":80", section: HTTP{NoAuth: true}, want: ":80"},
		{name: "password from environment", flag: ":80", variable: passwordVariable, value: "p", want: ":80"},
		{name: "token from environment", flag: ":80", variable: tokenVariable, value: "t", want: ":80"},
		{name: "opt-out from environment", flag: ":80", variable: noAuthVariable, value: "true", want: ":80"},
		{name: "opt-out declined", flag: ":80", variable: noAuthVariable, value: "false", problem: "needs a password", blamesFlag: true},
		{name: "opt-out garbled", variable: noAuthVariable, value: "sure", problem: "true or false"},
		{name: "a write password does not guard reading", flag: ":80", section: HTTP{WritePassword: "w"}, problem: "needs a password", blamesFlag: true},
		{name: "one secret for both", section: HTTP{Token: "t"}, variable: writePasswordVariable, value: "t", problem: "http.write_password: is the same"},
		{name: "no port", flag: "8080", problem: "not a host and port", blamesFlag: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, name := range []string{passwordVariable, tokenVariable, writePasswordVariable, noAuthVariable} {
				t.Setenv(name, "")
			}
			if c.variable != "" {
				t.Setenv(c.variable, c.value)
			}
			got, err := c.section.Resolve(c.flag)
			if got.Listen != c.want || (err == nil) != (c.problem == "") || err != nil && !strings.Contains(err.Error(), c.problem) {
				t.Errorf("got %q and %v, want %q and %q", got.Listen, err, c.want, c.problem)
			}
			if _, blamed := errors.AsType[*FlagError](err); blamed != c.blamesFlag {
				t.Errorf("blames the flag: %v", blamed)
			}
		})
	}
}

func TestHTTPSectionFaults(t *testing.T) {
	for section, want := range map[HTTP]string{
		{Listen: "localhost:http2"}:                   "listen: ",
		{PublicURL: "risk.example.com"}:               "public_url: is not a web address",
		{PublicURL: "https://me:secret@example.com"}:  "public_url: goes into every alert",
		{PublicURL: "https://example.com/?secret"}:    "public_url: goes into every alert",
		{Password: "secret", WritePassword: "secret"}: "write_password: is the same",
		{NoAuth: true, Token: "secret"}:               "no_auth: contradicts",
	} {
		if err := section.validate(); err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%+v: got %v, want %q and no secret", section, err, want)
		}
	}
}

func TestPairURLKeepsAnyName(t *testing.T) {
	if got := (HTTP{}).PairURL("a/b"); got != "" {
		t.Errorf("without a public address the link is %q", got)
	}
	const name = `=../<b>"a" & 'b'|#?+%`
	link := HTTP{PublicURL: "https://example.com/risk/"}.PairURL(name)
	u, err := url.Parse(link)
	if err != nil || u.Path != "/risk/pair" || u.Query().Get("name") != name || strings.ContainsAny(link, `<>"'| `) {
		t.Errorf("the link is %s (%v)", link, err)
	}
}
