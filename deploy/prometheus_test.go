package deploy

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"cotail/internal/testkit/testenv"
)

func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, program), args...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, out)
	}
	return string(out)
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestPromtoolAcceptsTheRules(t *testing.T) {
	run(t, "promtool", "check", "config", "--lint-fatal", "prometheus.yml")
	run(t, "promtool", "test", "rules", "rules_test.yml")
}

func TestEveryRuleIsTestedAndDocumented(t *testing.T) {
	cases, manual := read(t, "rules_test.yml"), read(t, "../docs/reference/operations.md")
	names := regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(read(t, "rules.yml"), -1)
	if len(names) == 0 {
		t.Fatal("found no rule")
	}
	for _, name := range names {
		if !strings.Contains(cases, `alertname="`+name[1]+`"`) {
			t.Errorf("%s never fires in rules_test.yml", name[1])
		}
		if !strings.Contains(manual, "`"+name[1]+"`") {
			t.Errorf("docs/reference/operations.md does not list %s", name[1])
		}
	}
}
