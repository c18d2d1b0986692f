package registry_test

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/bufbuild/protocompile"
	"github.com/twmb/avro"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"
	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	"cotail/internal/codec/price"
	"cotail/internal/codec/registry"
)

const tradeSchema = `{"type":"record","name":"Trade","namespace":"md","fields":[
	{"name":"symbol","type":"string"},
	{"name":"time","type":{"type":"long","logicalType":"timestamp-millis"}},
	{"name":"price","type":"double"}]}`

var trade = map[string]any{"symbol": "SPY", "time": int64(1772461800125), "price": 581.25}

const tradeRead = "SPY 2026-03-02T14:30:00.125Z 581.25"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newFake(tb testing.TB, options ...srfake.Option) *srfake.Registry {
	tb.Helper()
	fake := srfake.New(options...)
	tb.Cleanup(fake.Close)
	return fake
}

// register adds a schema over HTTP, so that it serves for any registry.
func register(tb testing.TB, url, subject string, schema sr.Schema) int {
	tb.Helper()
	id, err := must(sr.NewClient(sr.URLs(url))).RegisterSchema(tb.Context(), subject, schema, -1, -1)
	if err != nil {
		tb.Fatalf("registering %s: %v", subject, err)
	}
	return id
}

func framed(id int, indexes []int, payload []byte) []byte {
	return append(must(new(sr.ConfluentHeader).AppendEncode(nil, id, indexes)), payload...)
}

// encodeAvro writes a value by the last of the schemas.
func encodeAvro(value any, schemas ...string) []byte {
	var cache avro.SchemaCache
	var last *avro.Schema
	for _, text := range schemas {
		last = must(cache.Parse(text))
	}
	return must(last.Encode(value))
}

// compileProto compiles main.proto, which may import the other files and the built-in ones.
func compileProto(tb testing.TB, files map[string]string) protoreflect.FileDescriptor {
	tb.Helper()
	resolver := protocompile.WithStandardImports(protocompile.CompositeResolver{
		&protocompile.SourceResolver{Accessor: protocompile.SourceAccessorFromMap(files)},
		&protocompile.SourceResolver{ImportPaths: []string{"imports"}},
	})
	return must((&protocompile.Compiler{Resolver: resolver}).Compile(tb.Context(), "main.proto"))[0]
}

func encodeProto(descriptor protoreflect.MessageDescriptor, text string) []byte {
	message := dynamicpb.NewMessage(descriptor)
	if err := prototext.Unmarshal([]byte(text), message); err != nil {
		panic(err)
	}
	return must(proto.Marshal(message))
}

func newDecoder(options registry.Options, rules string) *price.Decoder {
	spec := price.Spec{Registry: &options}
	if err := yaml.Unmarshal([]byte(rules), &spec.Rules); err != nil {
		panic(err)
	}
	return must(price.Compile(spec)).NewDecoder()
}

func at(url string) registry.Options { return registry.Options{URLs: []string{url}} }

// read gives the prices of a message, or else its error.
func read(tb testing.TB, d *price.Decoder, m price.Message) string {
	tb.Helper()
	prices, _, err := d.Decode(tb.Context(), m, nil)
	if errors.Is(err, price.ErrUnavailable) {
		return "wait: " + err.Error()
	}
	if fault, ok := errors.AsType[*price.Error](err); ok {
		return string(fault.Reason) + ": " + err.Error()
	}
	if err != nil {
		tb.Fatalf("the error is of no known kind: %v", err)
	}
	var texts []string
	for _, p := range prices {
		text := fmt.Sprint(p.Symbol, " ", time.Unix(0, p.Time).UTC().Format(time.RFC3339Nano), " ", p.Value)
		if p.Skip != 0 {
			text = p.Symbol + " " + p.Skip.String()
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

// expect compares what a message gives with want, in which … stands for any text.
func expect(tb testing.TB, d *price.Decoder, m price.Message, want string) {
	tb.Helper()
	pattern := "(?s)^" + strings.ReplaceAll(regexp.QuoteMeta(want), "…", ".*") + "$"
	if got := read(tb, d, m); !regexp.MustCompile(pattern).MatchString(got) {
		tb.Errorf("got  %s\nwant %s", got, want)
	}
}

func value(b []byte) price.Message { return price.Message{Value: b} }
