package config

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// Changes lists the keys in which two configs differ, such as "kafka.brokers" and
// "rules[2].above". A list whose length has changed is named as a whole.
type Changes struct {
	Live    []string // a reload applies them
	Restart []string // their fields, or a section above, have the tag reload:"restart"
}

// IsEmpty reports whether the config has no key, or there was no file.
func (c *Config) IsEmpty() bool { return len(c.lines) == 0 }

// Compare returns the changes from one config to the next.
func Compare(old, next *Config) Changes {
	var c Changes
	c.compare(reflect.ValueOf(old), reflect.ValueOf(next), "", false)
	return c
}

func (c *Changes) compare(a, b reflect.Value, key string, restart bool) {
	switch {
	case a.Kind() == reflect.Pointer && !a.IsNil() && !b.IsNil():
		c.compare(a.Elem(), b.Elem(), key, restart)
	case a.Kind() == reflect.Struct && !isScalar(a.Type()):
		c.compareFields(a, b, key, restart)
	case a.Kind() == reflect.Slice && a.Len() == b.Len() && a.Len() > 0 && !isScalar(a.Type().Elem()):
		for i := range a.Len() {
			c.compare(a.Index(i), b.Index(i), fmt.Sprintf("%s[%d]", key, i), restart)
		}
	case reflect.DeepEqual(a.Interface(), b.Interface()):
	case restart || a.Kind() == reflect.Slice && needsRestart(a.Type().Elem()):
		c.Restart = append(c.Restart, key)
	default:
		c.Live = append(c.Live, key)
	}
}

func (c *Changes) compareFields(a, b reflect.Value, section string, restart bool) {
	for i := range a.NumField() {
		field := a.Type().Field(i)
		if !field.IsExported() {
			continue
		}
		key := section
		if name, _, _ := strings.Cut(field.Tag.Get("yaml"), ","); name != "" {
			key = join(section, name)
		}
		c.compare(a.Field(i), b.Field(i), key, restart || taggedRestart(field))
	}
}

// needsRestart reports whether a list's items have a key that needs a restart, as
// adding or removing an item then does.
func needsRestart(item reflect.Type) bool {
	if item.Kind() != reflect.Struct {
		return false
	}
	return slices.ContainsFunc(reflect.VisibleFields(item), taggedRestart)
}

func taggedRestart(f reflect.StructField) bool { return f.Tag.Get("reload") == "restart" }
