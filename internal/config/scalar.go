package config

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// variable matches ${NAME}, and $${NAME}, which stands for that very text.
var variable = regexp.MustCompile(`\$?\$\{[A-Za-z_]\w*\}`)

// expand fills in the environment. It works on parsed values, so that a
// variable cannot change the structure of the file.
func expand(text string) (string, error) {
	var err error
	expanded := variable.ReplaceAllStringFunc(text, func(reference string) string {
		if strings.HasPrefix(reference, "$$") {
			return reference[1:]
		}
		name := reference[2 : len(reference)-1]
		value, ok := os.LookupEnv(name)
		if !ok {
			err = fmt.Errorf("the environment variable %s is not set", name)
		}
		return value
	})
	return expanded, err
}

func decodeScalar(node *yaml.Node, v reflect.Value) error {
	if node.Kind != yaml.ScalarNode {
		return errors.New("expected a single value; quote it if it holds brackets or a colon")
	}
	if isNull(node) {
		return errors.New("has no value; give one or remove the key")
	}
	if node.Value == "" && strings.HasPrefix(node.Tag, "!") && !strings.HasPrefix(node.Tag, "!!") {
		return errors.New("begins with !, which YAML reads as a tag; put it in quotes")
	}
	text, err := expand(node.Value)
	if err != nil {
		return err
	}
	if err = setScalar(v, text); err != nil && text != node.Value {
		// The parser's error would quote what the environment holds.
		return fmt.Errorf("%q gives no valid value for this key; check the environment", node.Value)
	}
	return err
}

func setScalar(v reflect.Value, text string) error {
	switch target := v.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		return target.UnmarshalText([]byte(text))
	case *time.Duration:
		var err error
		if *target, err = time.ParseDuration(text); err != nil {
			return fmt.Errorf("%q is not a duration; write it as 500ms, 30s, 5m or 2h", text)
		}
		return nil
	}
	switch number, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64); {
	case v.Kind() == reflect.String:
		v.SetString(text)
	case v.Kind() == reflect.Bool:
		var b bool
		if yaml.Unmarshal([]byte(text), &b) != nil || text == "" {
			return fmt.Errorf("%q is neither true nor false", text)
		}
		v.SetBool(b)
	case err != nil || math.IsNaN(number) || math.IsInf(number, 0):
		return fmt.Errorf("%q is not a number; write it with a decimal point and no separators or units", text)
	case v.CanFloat():
		v.SetFloat(number)
	case number != math.Trunc(number) || strings.HasSuffix(text, ".000"): // 5.000 may well mean 5000
		return fmt.Errorf("%q is not a whole number; write it with no point or separators", text)
	case math.Abs(number) > 1<<53 || v.OverflowInt(int64(number)):
		return fmt.Errorf("%q is too large", text)
	default:
		v.SetInt(int64(number))
	}
	return nil
}
