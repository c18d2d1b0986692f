package config_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cotail/internal/config"
	"cotail/internal/testkit/testenv"
)

// The examples of the reference must be valid, and read the messages in their comments.
func TestTheExamplesOfMappings(t *testing.T) {
	t.Setenv("REGISTRY_PASSWORD", "secret")
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "reference", "mappings.md"))
	if err != nil {
		t.Fatal(err)
	}
	messages := 0
	for _, block := range regexp.MustCompile("(?s)```yaml\r?\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		c, err := loadText(t, block[1], config.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		source := -1
		for line := range strings.Lines(block[1]) {
			line = strings.TrimSpace(line)
			if strings.Contains(line, "topic: ") && strings.HasPrefix(line, "- ") {
				source++
			}
			if message, ok := strings.CutPrefix(line, "# "); ok {
				messages++
				if readSymbols(t, c, source, message) == "" {
					t.Errorf("no price is read from %s", message)
				}
			}
		}
	}
	if messages == 0 {
		t.Error("the page has no example with a message")
	}
}
