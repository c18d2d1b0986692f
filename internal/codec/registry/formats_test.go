package registry_test

import (
	"encoding/base64"
	"math"
	"math/big"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/sr"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"

	"cotail/internal/codec/price"
)

// anyRegistry returns the URL of a fake, or of the empty registry that
// COTAIL_TEST_REGISTRY names, such as Apicurio's http://127.0.0.1:8080/apis/ccompat/v6.
func anyRegistry(t *testing.T) string {
	t.Helper()
	if url := os.Getenv("COTAIL_TEST_REGISTRY"); url != "" {
		return url
	}
	return newFake(t).URL()
}

func TestAvroSchemasMayEvolve(t *testing.T) {
	url := anyRegistry(t)
	const second = `{"type":"record","name":"Trade","namespace":"md","fields":[
		{"name":"venue","type":["null","string"],"default":null},
		{"name":"price","type":["null","double"]},
		{"name":"time","type":{"type":"long","logicalType":"timestamp-millis"}},
		{"name":"symbol","type":"string"}]}`
	d := newDecoder(at(url), "")
	old := framed(register(t, url, "evolving", sr.Schema{Schema: tradeSchema}), nil, encodeAvro(trade, tradeSchema))
	expect(t, d, value(old), tradeRead)

	id := register(t, url, "evolving", sr.Schema{Schema: second})
	expect(t, d, value(framed(id, nil, encodeAvro(trade, second))), tradeRead)
	expect(t, d, value(old), tradeRead)
	noPrice := map[string]any{"symbol": "SPY", "time": 1, "price": nil}
	expect(t, d, value(framed(id, nil, encodeAvro(noPrice, second))), "SPY empty")
}

func TestAvroTypesBecomePlainJSON(t *testing.T) {
	url := anyRegistry(t)
	const schema = `{"type":"record","name":"All","fields":[
		{"name":"decimal","type":{"type":"bytes","logicalType":"decimal","precision":12,"scale":4}},
		{"name":"fixed","type":{"type":"fixed","name":"F","size":8,"logicalType":"decimal","precision":12,"scale":2}},
		{"name":"float","type":"float"},
		{"name":"nan","type":"double"},
		{"name":"bytes","type":"bytes"},
		{"name":"micros","type":{"type":"long","logicalType":"timestamp-micros"}},
		{"name":"local","type":["null",{"type":"long","logicalType":"local-timestamp-millis"}]},
		{"name":"date","type":{"type":"int","logicalType":"date"}},
		{"name":"clock","type":{"type":"int","logicalType":"time-millis"}},
		{"name":"id","type":{"type":"fixed","name":"U","size":16,"logicalType":"uuid"}},
		{"name":"side","type":{"type":"enum","name":"Side","symbols":["BUY","SELL"]}},
		{"name":"map","type":{"type":"map","values":{"type":"array","items":["int","boolean"]}}}]}`
	payload := encodeAvro(map[string]any{
		"decimal": big.NewRat(5812501, 10000), "fixed": big.NewRat(-5, 4), "float": float32(581.26), "nan": math.NaN(),
		"bytes": []byte{0x58, 0xb1, 0x14}, "micros": int64(1772461800125001), "local": int64(1772443800125), "date": 20514,
		"clock": 34200125, "id": [16]byte{15: 1}, "side": "SELL", "map": map[string]any{"b": []any{int32(1), true}, "a\"": []any{}},
	}, schema)
	m := value(framed(register(t, url, "all", sr.Schema{Schema: schema}), nil, payload))

	const want = `{"bytes":"WLEU","clock":"09:30:00.125","date":"2026-03-02","decimal":581.2501,"fixed":-1.25,"float":581.26,` +
		`"id":"00000000-0000-0000-0000-000000000001","local":"2026-03-02T09:30:00.125","map":{"a\"":[],"b":[1,true]},` +
		`"micros":"2026-03-02T14:30:00.125001Z","nan":"NaN","side":"SELL"}`
	d := newDecoder(at(url), `[{symbol: side, time: local, timezone: America/New_York, price: decimal}]`)
	if got := d.Describe(t.Context(), m).Message; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	expect(t, d, m, "SELL 2026-03-02T14:30:00.125Z 581.2501")
}

func TestAvroReferencesAndSeveralTypesOnATopic(t *testing.T) {
	url := anyRegistry(t)
	const level = `{"type":"record","name":"Level","namespace":"md","fields":[{"name":"px","type":"double"}]}`
	const fill = `{"type":"record","name":"Fill","namespace":"md","fields":[{"name":"at","type":"Level"}]}`
	const order = `{"type":"record","name":"Order","namespace":"md","fields":[{"name":"at","type":"md.Level"}]}`
	const union = `["md.Order","md.Fill"]`
	toLevel := []sr.SchemaReference{{Name: "md.Level", Subject: "level", Version: 1}}
	register(t, url, "level", sr.Schema{Schema: level})
	fillID := register(t, url, "fill", sr.Schema{Schema: fill, References: toLevel})
	register(t, url, "order", sr.Schema{Schema: order, References: toLevel})
	unionID := register(t, url, "events", sr.Schema{Schema: union, References: []sr.SchemaReference{
		{Name: "md.Order", Subject: "order", Version: 1}, {Name: "md.Fill", Subject: "fill", Version: 1},
	}})

	d := newDecoder(at(url), `[{when: {$type: md.Fill}, price: at.px}]`)
	payload := encodeAvro(map[string]any{"at": map[string]any{"px": 2.5}}, level, fill)
	message := func(id int, branch ...byte) price.Message {
		return price.Message{Key: []byte("SPY"), Time: time.Unix(0, 0), Value: framed(id, nil, append(branch, payload...))}
	}
	expect(t, d, message(fillID), "SPY 1970-01-01T00:00:00Z 2.5")
	expect(t, d, message(unionID, 2), "SPY 1970-01-01T00:00:00Z 2.5")
	expect(t, d, message(unionID, 0), "")
}

const eventsProto = `syntax = "proto3";
package md;
import "google/protobuf/timestamp.proto";
import "level.proto";
message Trade { string symbol = 1; google.protobuf.Timestamp time = 2; double price = 3; }
message Book {
  enum Kind { QUOTE = 0; AUCTION = 1; }
  message Top { Kind kind = 1; int64 time_ms = 2; Level best_bid = 3; Level best_ask = 4; }
}`

const levelProto = `syntax = "proto3"; package md; message Level { sint64 px = 1; }`

func TestProtobufWithImportsAndNestedMessages(t *testing.T) {
	url := anyRegistry(t)
	register(t, url, "level.proto", sr.Schema{Schema: levelProto, Type: sr.TypeProtobuf})
	id := register(t, url, "events-proto", sr.Schema{Schema: eventsProto, Type: sr.TypeProtobuf,
		References: []sr.SchemaReference{{Name: "level.proto", Subject: "level.proto", Version: 1}}})
	messages := compileProto(t, map[string]string{"main.proto": eventsProto, "level.proto": levelProto}).Messages()
	d := newDecoder(at(url), `
- {when: {$type: md.Book.Top, kind: QUOTE}, time: [time_ms, $time], bid: best_bid.px, ask: best_ask.px, decimals: 2}
- {symbol: symbol, time: time, price: price}`)

	sold := encodeProto(messages.Get(0), `symbol: "SPY" time {seconds: 1772461800 nanos: 125000000} price: 581.25`)
	expect(t, d, value(framed(id, []int{0}, sold)), tradeRead)
	expect(t, d, value(framed(id, []int{0}, nil)), "") // a heartbeat
	top := func(text string) price.Message {
		payload := encodeProto(messages.Get(1).Messages().Get(0), text+` best_bid {px: 9149} best_ask {px: 9151}`)
		return price.Message{Key: []byte("TLT"), Time: time.Unix(60, 0), Value: framed(id, []int{1, 0}, payload)}
	}
	expect(t, d, top("time_ms: 1772461800125"), "TLT 2026-03-02T14:30:00.125Z 91.5")
	expect(t, d, top(""), "TLT 1970-01-01T00:01:00Z 91.5")
	expect(t, d, top("kind: AUCTION"), "")

	expect(t, d, value(framed(id, []int{2}, sold)), "bad_encoding: …has no message at the indexes [2]")
	expect(t, d, value(framed(id, nil, nil)), "bad_encoding: …its message indexes are damaged")
	expect(t, d, value(framed(id, []int{0}, sold[:len(sold)-1])), "bad_encoding: …does not fit schema …")
}

func TestProtobufAsConfluentsToolsRegisterIt(t *testing.T) {
	const text = `syntax = "proto3";
import "confluent/meta.proto";
import "confluent/type/decimal.proto";
import "google/protobuf/any.proto";
import "google/protobuf/wrappers.proto";
import "google/type/decimal.proto";
import "google/type/money.proto";
message Row {
  confluent.type.Decimal a = 1 [(confluent.field_meta) = {params: [{key: "scale", value: "4"}]}];
  google.type.Money b = 2;
  google.type.Decimal c = 3;
  google.protobuf.DoubleValue d = 4;
  google.protobuf.Any extra = 5;
  map<string, string> tags = 6;
}`
	file := compileProto(t, map[string]string{"main.proto": text})
	spelledOut := strings.Replace(text, "map<string, string> tags = 6;",
		"repeated TagsEntry tags = 6; message TagsEntry { option map_entry = true; string key = 1; string value = 2; }", 1)
	serialized := base64.StdEncoding.EncodeToString(must(proto.Marshal(protodesc.ToFileDescriptorProto(file))))

	fake := newFake(t)
	d := newDecoder(at(fake.URL()), `[{symbol: [tags.s, "tags[key=s].value"], price: [a, b, c, d]}]`)
	for i, schema := range []string{text, spelledOut, serialized} {
		fake.SeedSchema("rows", i+1, i+1, sr.Schema{Schema: schema, Type: sr.TypeProtobuf})
		for _, field := range []string{
			`a {value: "\x58\xb1\x14" scale: 4}`, `b {units: 581 nanos: 250000000}`, `c {value: "581.25"}`, `d {value: 581.25}`,
		} {
			payload := encodeProto(file.Messages().Get(0), field+` tags {key: "s" value: "SPY"} extra {type_url: "x/Unknown" value: "\x08\x01"}`)
			expect(t, d, price.Message{Time: time.UnixMilli(1772461800125), Value: framed(i+1, []int{0}, payload)}, tradeRead)
		}
	}
}

func FuzzAnyPayloadGivesPricesOrAReason(f *testing.F) {
	const tree = `{"type":"record","name":"Node","fields":[{"name":"price","type":["null","float",
		{"type":"bytes","logicalType":"decimal","precision":9,"scale":2},{"type":"long","logicalType":"timestamp-millis"}]},
		{"name":"children","type":{"type":"map","values":{"type":"array","items":["null","Node"]}}}]}`
	fake := newFake(f)
	fake.SeedSchema("trade", 1, 1, sr.Schema{Schema: tradeSchema})
	fake.SeedSchema("tree", 1, 2, sr.Schema{Schema: `["null",` + tree + `]`})
	fake.SeedSchema("level.proto", 1, 4, sr.Schema{Schema: levelProto, Type: sr.TypeProtobuf})
	fake.SeedSchema("events", 1, 3, sr.Schema{Schema: eventsProto, Type: sr.TypeProtobuf,
		References: []sr.SchemaReference{{Name: "level.proto", Subject: "level.proto", Version: 1}}})
	f.Add(uint8(0), encodeAvro(trade, tradeSchema))
	f.Add(uint8(1), []byte("\x02\x04\x02\x7f\x02\x02a\x02\x00\x00\x00"))
	f.Add(uint8(2), []byte("\x00\x0a\x03SPY\x12\x02\x08\x01"))
	d := newDecoder(at(fake.URL()), "")
	f.Fuzz(func(t *testing.T, schema uint8, payload []byte) {
		m := value(framed(1+int(schema%3), nil, payload))
		first := read(t, d, m)
		if again := read(t, d, m); again != first || strings.HasPrefix(first, "wait") {
			t.Errorf("it gives %q, and then %q", first, again)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	const text = `syntax = "proto3"; message Trade { string symbol = 1; int64 time = 2; double price = 3; }`
	url := newFake(b).URL()
	descriptor := compileProto(b, map[string]string{"main.proto": text}).Messages().Get(0)
	for name, message := range map[string][]byte{
		"avro": framed(register(b, url, "a", sr.Schema{Schema: tradeSchema}), nil, encodeAvro(trade, tradeSchema)),
		"protobuf": framed(register(b, url, "p", sr.Schema{Schema: text, Type: sr.TypeProtobuf}), []int{0},
			encodeProto(descriptor, `symbol: "SPY" time: 1772461800125 price: 581.25`)),
	} {
		b.Run(name, func(b *testing.B) {
			d, prices := newDecoder(at(url), ""), make([]price.Price, 0, 1)
			expect(b, d, value(message), tradeRead)
			for b.Loop() {
				prices, _, _ = d.Decode(b.Context(), value(message), prices[:0])
			}
		})
	}
}
