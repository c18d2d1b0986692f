package config

import (
	"encoding"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// These stop a small file whose aliases multiply it, or lead in a circle.
const (
	maxNodes      = 1 << 20
	maxMergeDepth = 16
)

var listIndex = regexp.MustCompile(`\[\d+\]`)

// A decoder fills structs from parsed YAML. The library's own would do, but for
// its errors: they name neither the key nor a fix, and they quote values, which
// may be secrets.
type decoder struct {
	lines map[string]int
	skip  []string // keys to leave out, with [] for any item of a list
	nodes int
}

// A validator is a section that checks itself once it is filled. Its error
// should come from errorAt.
type validator interface{ validate() error }

func (d *decoder) decode(node *yaml.Node, v reflect.Value, key string) error {
	node = dealias(node)
	if d.nodes++; d.nodes > maxNodes {
		return errorAt(key, "the config's aliases expand to over %d values", maxNodes)
	}
	if v.Kind() == reflect.Pointer {
		if isNull(node) && isScalar(v.Type().Elem()) {
			return errorAt(key, "has no value; give one or remove the key")
		}
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	var err error
	switch {
	case isScalar(v.Type()):
		err = under(key, decodeScalar(node, v))
	case v.Kind() == reflect.Slice:
		err = d.decodeList(node, v, key)
	default:
		err = d.decodeMapping(node, v, key)
	}
	if section, ok := reflect.TypeAssert[validator](v.Addr()); ok && err == nil {
		return under(key, section.validate())
	}
	return err
}

// decodeList takes a lone item for a list of one.
func (d *decoder) decodeList(node *yaml.Node, v reflect.Value, key string) error {
	items := node.Content
	if node.Kind != yaml.SequenceNode && !isNull(node) {
		items = []*yaml.Node{node}
	}
	if !isNull(node) {
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	}
	for i, item := range items {
		itemKey := fmt.Sprintf("%s[%d]", key, i)
		d.lines[itemKey] = item.Line
		if err := d.decode(item, v.Index(i), itemKey); err != nil {
			return err
		}
	}
	return nil
}

// decodeMapping fills a struct, or a map with string keys.
func (d *decoder) decodeMapping(node *yaml.Node, v reflect.Value, key string) error {
	if isNull(node) {
		return nil
	}
	if node.Kind != yaml.MappingNode {
		return errorAt(key, "expected keys with values, each written as \"key: value\"")
	}
	entries, err := d.entries(node, key, 0)
	if err != nil {
		return err
	}
	for _, e := range entries {
		entryKey := join(key, e.name.Value)
		d.lines[entryKey] = e.name.Line
		if err := d.decodeEntry(e.value, v, e.name.Value, entryKey); err != nil {
			return err
		}
	}
	return nil
}

type entry struct{ name, value *yaml.Node }

// entries lists a mapping's own keys, then those it lacks and merges in with <<.
func (d *decoder) entries(node *yaml.Node, key string, depth int) ([]entry, error) {
	if d.nodes += len(node.Content); node.Kind != yaml.MappingNode || depth > maxMergeDepth || d.nodes > maxNodes {
		return nil, errorAt(key, "<< must merge keys with values, at most %d deep", maxMergeDepth)
	}
	var entries []entry
	var sources []*yaml.Node
	seen := map[string]int{}
	for pair := range slices.Chunk(node.Content, 2) {
		name, value := pair[0], dealias(pair[1])
		switch first, twice := seen[name.Value]; {
		case name.Tag == "!!merge" && value.Kind == yaml.SequenceNode:
			sources = append(sources, value.Content...)
		case name.Tag == "!!merge":
			sources = append(sources, value)
		case twice:
			d.lines[join(key, name.Value)] = name.Line
			return nil, errorAt(join(key, name.Value), "is already set on line %d; keep one", first)
		default:
			seen[name.Value], entries = name.Line, append(entries, entry{name, value})
		}
	}
	for _, source := range sources {
		merged, err := d.entries(dealias(source), key, depth+1)
		if err != nil {
			return nil, err
		}
		for _, e := range merged {
			if _, has := seen[e.name.Value]; !has {
				seen[e.name.Value], entries = e.name.Line, append(entries, e)
			}
		}
	}
	return entries, nil
}

func (d *decoder) decodeEntry(value *yaml.Node, v reflect.Value, name, key string) error {
	if slices.Contains(d.skip, listIndex.ReplaceAllString(key, "[]")) {
		return nil
	}
	if v.Kind() == reflect.Map {
		if v.IsNil() {
			v.Set(reflect.MakeMap(v.Type()))
		}
		item := reflect.New(v.Type().Elem()).Elem()
		err := d.decode(value, item, key)
		v.SetMapIndex(reflect.ValueOf(name).Convert(v.Type().Key()), item)
		return err
	}
	var known []string
	for _, field := range reflect.VisibleFields(v.Type()) {
		switch tag, _, _ := strings.Cut(field.Tag.Get("yaml"), ","); tag {
		case "":
		case name:
			return d.decode(value, v.FieldByIndex(field.Index), key)
		default:
			known = append(known, tag)
		}
	}
	// In "{password:hunter2}" the missing space makes the secret part of the key.
	if before, _, glued := strings.Cut(name, ":"); glued {
		shown := strings.TrimSuffix(key, name) + before
		d.lines[shown] = d.lines[key]
		return errorAt(shown, "needs a space after its colon")
	}
	return errorAt(key, "unknown key; %s", suggest(name, known))
}

func dealias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }

func isScalar(t reflect.Type) bool {
	if reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) {
		return true
	}
	return t.Kind() != reflect.Struct && t.Kind() != reflect.Slice && t.Kind() != reflect.Map
}
