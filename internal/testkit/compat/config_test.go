package compat

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cotail/internal/testkit/testenv"
)

var (
	yamlTag = regexp.MustCompile("`yaml:\"(\\w+)")
	yamlKey = regexp.MustCompile(`(\w+):\s`)
)

// checkConfig has both programs validate a config with every released key. An
// unknown key is an error, so one that was removed or renamed fails it.
func checkConfig(t *testing.T, v versions) {
	t.Helper()
	config := readFile(t, filepath.Join("testdata", "every-key.yaml"))
	report(t, "keys in testdata/every-key.yaml", missing(declaredKeys(t, v.released), submatches(yamlKey, config)))
	report(t, "the release's own check", configProblems(t, v.released, config))
	report(t, "monitor check", configProblems(t, v.current, config))

	t.Run("AnUnknownKeyIsFound", func(t *testing.T) {
		expectProblem(t, configProblems(t, v.current, strings.Replace(config, "name_bytes", "name_size", 1)), "name_size")
	})
}

// declaredKeys lists the keys that a version's source declares.
func declaredKeys(t *testing.T, v version) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(v.root, "internal", "config", "*.go"))
	must(t, err)
	var keys []string
	for _, path := range paths {
		keys = append(keys, submatches(yamlTag, readFile(t, path))...)
	}
	if len(keys) == 0 {
		t.Fatal("found no config keys in the source")
	}
	return keys
}

func submatches(pattern *regexp.Regexp, text string) []string {
	var found []string
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func configProblems(t *testing.T, v version, config string) []string {
	t.Helper()
	dir, certificate := t.TempDir(), testenv.NewCertificate(t)
	path := filepath.Join(dir, "cotail.yaml")
	writeFile(t, path, config)
	writeFile(t, filepath.Join(dir, "cert.pem"), string(certificate.CertPEM))
	writeFile(t, filepath.Join(dir, "key.pem"), string(certificate.KeyPEM))
	out, err := exec.CommandContext(t.Context(), v.monitor, "check", "--config", path).CombinedOutput()
	if err != nil {
		return []string{err.Error() + ": " + string(out)}
	}
	return nil
}
