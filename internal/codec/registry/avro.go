package registry

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/twmb/avro"
	"github.com/twmb/avro/atype"

	"cotail/internal/codec/jsondoc"
)

const localTimeLayout = "2006-01-02T15:04:05.999999999"

// avroOptions write the times that have no zone without one, so that a rule's
// timezone applies to them.
var avroOptions = []avro.SchemaOpt{
	localTime(atype.Date, time.DateOnly, func(days int64) time.Time { return time.Unix(days*24*60*60, 0) }),
	localTime(atype.LocalTimestampMillis, localTimeLayout, time.UnixMilli),
	localTime(atype.LocalTimestampMicros, localTimeLayout, time.UnixMicro),
	localTime(atype.LocalTimestampNanos, localTimeLayout, func(nanos int64) time.Time { return time.Unix(0, nanos) }),
	avro.WithLaxNames(nil), // registries hold names with dashes, which older parsers let pass
}

func localTime(logicalType, layout string, toTime func(int64) time.Time) avro.CustomType {
	decode := func(v any, _ *avro.SchemaNode) (any, error) {
		switch count := v.(type) {
		case int32:
			return toTime(int64(count)).UTC().Format(layout), nil
		case int64:
			return toTime(count).UTC().Format(layout), nil
		}
		return nil, avro.ErrSkipCustomType
	}
	return avro.CustomType{LogicalType: logicalType, Decode: decode}
}

type avroSchema struct {
	*avro.Schema
	name     string
	branches []avro.SchemaNode // if it is a union, as for a topic of several types
}

func compileAvro(s source) (schema, error) {
	var cache avro.SchemaCache
	parsedTexts := map[string]bool{}
	for _, r := range s.references {
		if parsedTexts[r.text] {
			continue
		}
		parsedTexts[r.text] = true
		if _, err := cache.Parse(r.text, avroOptions...); err != nil {
			return nil, fmt.Errorf("%s: %w", r.name, err)
		}
	}
	parsed, err := cache.Parse(s.Schema.Schema, avroOptions...)
	if err != nil {
		return nil, err
	}
	root := parsed.Root()
	return &avroSchema{parsed, fullName(root), root.Branches}, nil
}

func fullName(node *avro.SchemaNode) string {
	switch {
	case node.Name == "":
		return node.Type
	case node.Namespace == "" || strings.Contains(node.Name, "."):
		return node.Name
	}
	return node.Namespace + "." + node.Name
}

func (s *avroSchema) appendJSON(dst []byte, f Frame) ([]byte, Type, error) {
	var value any
	rest, err := s.Decode(f.Payload, &value, avro.AliasInput())
	if err != nil {
		return nil, Type{}, err
	}
	if len(rest) > 0 {
		return nil, Type{}, fmt.Errorf("%d of its %d bytes are left over", len(rest), len(f.Payload))
	}
	name := s.name
	if s.branches != nil {
		branch, _ := binary.Varint(f.Payload) // Decode has checked it
		name = fullName(&s.branches[branch])
	}
	return appendAvro(dst, value), Type{Name: name}, nil
}

// appendAvro writes a decoded value. Avro's own JSON would not do: it has
// decimals as raw bytes, and times as counts that have lost their unit.
func appendAvro(dst []byte, value any) []byte {
	switch v := value.(type) {
	case map[string]any:
		return appendObject(dst, v)
	case []any:
		return appendArray(dst, v)
	case string:
		return jsondoc.AppendString(dst, v)
	case bool:
		return strconv.AppendBool(dst, v)
	case int32:
		return strconv.AppendInt(dst, int64(v), 10)
	case int64:
		return strconv.AppendInt(dst, v, 10)
	case float32:
		return appendFloat(dst, float64(v), 32)
	case float64:
		return appendFloat(dst, v, 64)
	case *big.Rat:
		places, _ := v.FloatPrec()
		return append(dst, v.FloatString(places)...)
	case time.Time:
		return append(v.AppendFormat(append(dst, '"'), time.RFC3339Nano), '"')
	case time.Duration: // a time of day
		return append(time.Time{}.Add(v).AppendFormat(append(dst, '"'), "15:04:05.999999"), '"')
	case []byte:
		return append(base64.StdEncoding.AppendEncode(append(dst, '"'), v), '"')
	case [16]byte: // a UUID
		return fmt.Appendf(dst, `"%x-%x-%x-%x-%x"`, v[:4], v[4:6], v[6:8], v[8:10], v[10:])
	}
	return append(dst, "null"...)
}

// appendObject sorts the names, so that a message always gives its prices in one order.
func appendObject(dst []byte, members map[string]any) []byte {
	names := slices.AppendSeq(make([]string, 0, 32), maps.Keys(members))
	slices.Sort(names)
	dst = append(dst, '{')
	for i, name := range names {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(jsondoc.AppendString(dst, name), ':')
		dst = appendAvro(dst, members[name])
	}
	return append(dst, '}')
}

func appendArray(dst []byte, elements []any) []byte {
	dst = append(dst, '[')
	for i, element := range elements {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = appendAvro(dst, element)
	}
	return append(dst, ']')
}

// appendFloat quotes what JSON has no number for.
func appendFloat(dst []byte, v float64, bits int) []byte {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return jsondoc.AppendString(dst, strconv.FormatFloat(v, 'f', -1, bits))
	}
	return strconv.AppendFloat(dst, v, 'f', -1, bits)
}
