// Package config reads the YAML configuration, and resolves each pair's settings
// from it, the flags and the defaults.
package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"
)

const maxFileBytes = 4 << 20

// Config is a configuration file. Its zero value is that of an empty one.
type Config struct {
	Kafka    Kafka          `yaml:"kafka" reload:"restart"`
	Limits   Limits         `yaml:"limits"`
	HTTP     HTTP           `yaml:"http"`
	Sources  []Source       `yaml:"sources"`
	Books    []Book         `yaml:"books"`
	Defaults Settings       `yaml:"defaults"`
	Pairs    []PairSettings `yaml:"pairs"`
	Rules    []Rule         `yaml:"rules"`
	Channels []Channel      `yaml:"channels"`

	flags Settings
	path  string
	lines map[string]int // by key, such as "pairs[0].k"
}

// Load reads the file at path, or none if path is empty. The settings in flags
// beat the file's. A fault in those is a [*FlagError].
func Load(path string, flags Settings) (*Config, error) {
	return load(path, flags, nil)
}

// LoadOffline is [Load] for commands that reach no broker or channel. It leaves
// out the sections for those, so that their secrets need not be at hand.
func LoadOffline(path string, flags Settings) (*Config, error) {
	return load(path, flags, []string{"kafka", "http", "channels", registryKey})
}

func load(path string, flags Settings, skip []string) (*Config, error) {
	c := &Config{flags: flags, path: path, lines: map[string]int{}}
	if err := flags.validate(); err != nil {
		return nil, flagError(err)
	}
	if path != "" {
		root, err := parse(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		d := decoder{lines: c.lines, skip: skip}
		if err := d.decode(root, reflect.ValueOf(c).Elem(), ""); err != nil {
			return nil, c.locate(err)
		}
	}
	for _, check := range []func() error{c.checkSources, c.checkBooks, c.checkSettings, c.checkRules, c.checkChannels} {
		if err := check(); err != nil {
			return nil, c.locate(err)
		}
	}
	return c, nil
}

func parse(path string) (*yaml.Node, error) {
	text, err := read(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot read the config: %w", pathErr.Err)
	} else if err != nil {
		return nil, err
	}
	root := &yaml.Node{Kind: yaml.MappingNode}
	for documents := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var document yaml.Node
		switch err := documents.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxError(err, text)
		case isNull(document.Content[0]):
		case len(root.Content) > 0:
			return nil, fmt.Errorf("line %d: a second YAML document begins; remove the --- line", document.Line)
		default:
			root = document.Content[0]
		}
	}
}

func read(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	text, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	if len(text) > maxFileBytes {
		return nil, fmt.Errorf("a config may be at most %d MiB", maxFileBytes>>20)
	}
	return text, err
}

// syntaxError adds the usual fix to the parser's words.
func syntaxError(err error, text []byte) error {
	problem := strings.TrimPrefix(err.Error(), "yaml: ")
	fix := "check the indentation, and quote values that hold * { } : or #"
	switch {
	case strings.Contains(problem, "UTF-8"), strings.Contains(problem, "control characters"):
		fix = "save the file as UTF-8"
	case bytes.ContainsRune(text, '\u00a0'):
		before, _, _ := bytes.Cut(text, []byte("\u00a0"))
		fix = fmt.Sprintf("line %d has a no-break space, as pasting leaves; retype it", 1+bytes.Count(before, []byte("\n")))
	case bytes.HasPrefix(text, []byte("```")):
		fix = "remove the ``` lines"
	case strings.Contains(problem, "cannot start any token"), strings.Contains(problem, "tab"):
		fix = "indent with spaces, not tabs, and quote values that begin with @ or %"
	}
	return fmt.Errorf("%s; %s", problem, fix)
}

// Path resolves a file name in the config against the config's own directory.
func (c *Config) Path(name string) string {
	if name == "" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(filepath.Dir(c.path), name)
}
