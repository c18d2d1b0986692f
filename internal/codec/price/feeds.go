package price

import (
	"bytes"
	"embed"
	"fmt"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"
)

//go:embed default.yaml feeds/*.yaml
var builtIn embed.FS

// Feeds returns the names of the built-in mappings, sorted.
func Feeds() []string {
	var names []string
	files, _ := builtIn.ReadDir("feeds") // it is embedded
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file.Name(), ".yaml"))
	}
	return names
}

// Feed returns the rules of a built-in mapping.
func Feed(name string) ([]Rule, error) {
	if !slices.Contains(Feeds(), name) {
		return nil, fmt.Errorf("%q is not a built-in feed; use one of %s", name, strings.Join(Feeds(), ", "))
	}
	return builtInRules("feeds/" + name + ".yaml")
}

func builtInRules(file string) ([]Rule, error) {
	text, err := builtIn.ReadFile(file)
	if err != nil {
		return nil, err
	}
	var rules []Rule
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	err = decoder.Decode(&rules)
	return rules, err
}

// defaultShape returns the rules of a source that has no feed or mapping.
var defaultShape = sync.OnceValue(func() []group {
	rules, err := builtInRules("default.yaml")
	if err != nil {
		panic(err)
	}
	groups, err := compileRules(rules)
	if err != nil {
		panic(err)
	}
	return groups
})
