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

const defaultFile = "default.yaml"

func feedFile(name string) string { return "feeds/" + name + ".yaml" }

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
	return builtInRules(feedFile(name))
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

// builtInGroups returns the compiled rules of each embedded file.
var builtInGroups = sync.OnceValue(func() map[string][]group {
	files := []string{defaultFile}
	for _, name := range Feeds() {
		files = append(files, feedFile(name))
	}
	groups := map[string][]group{}
	for _, file := range files {
		rules, err := builtInRules(file)
		if err == nil {
			groups[file], err = compileRules(rules)
		}
		if err != nil {
			panic(fmt.Sprintf("the embedded %s: %v", file, err))
		}
	}
	return groups
})

// defaultShape returns the rules of a source that has no feed or mapping.
var defaultShape = sync.OnceValue(func() []group { return builtInGroups()[defaultFile] })
