package registry_test

import (
	"context"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"cotail/internal/codec/price"
	"cotail/internal/codec/registry"
	"cotail/internal/testkit/testenv"
)

// withTrade returns a registry that has the trade's schema, and a trade.
func withTrade(t *testing.T, options ...srfake.Option) (*srfake.Registry, price.Message) {
	t.Helper()
	fake := newFake(t, options...)
	fake.SeedSchema("trades", 1, 1, sr.Schema{Schema: tradeSchema})
	return fake, value(framed(1, nil, encodeAvro(trade, tradeSchema)))
}

func answer(status int, body string) srfake.Interceptor {
	return func(w http.ResponseWriter, _ *http.Request) bool {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
		return true
	}
}

func countRequests(fake *srfake.Registry) *atomic.Int64 {
	var requests atomic.Int64
	fake.Intercept(func(http.ResponseWriter, *http.Request) bool {
		requests.Add(1)
		return false
	})
	return &requests
}

func TestAFaultOfTheRegistryRejectsNothing(t *testing.T) {
	fake, m := withTrade(t)
	d := newDecoder(at(fake.URL()), "")
	for want, fault := range map[string]srfake.Interceptor{
		"answered 500 …":                       answer(500, `{"error_code":50001,"message":"store error"}`),
		"answered 429 Too Many Requests":       answer(429, ""),
		"answered 403 …check the credentials…": answer(403, `{"error_code":40301}`),
		"answered 404 …check the url…":         answer(404, `{"error_code":404,"message":"HTTP 404 Not Found"}`),
		"invalid character '<'…":               answer(200, "<html>Please sign in</html>"),
		"its answer holds no schema…":          answer(200, "{}"),
		"EOF":                                  func(http.ResponseWriter, *http.Request) bool { panic(http.ErrAbortHandler) },
	} {
		fake.Intercept(fault)
		expect(t, d, m, "wait: the schema registry is unavailable: …"+want)
		fake.ClearInterceptors()
	}
	expect(t, d, m, tradeRead)
	fake.Intercept(answer(503, ""))
	expect(t, d, m, tradeRead) // from the cache
}

func TestAReferenceThatCannotBeFetchedMakesItWait(t *testing.T) {
	fake, _ := withTrade(t)
	fake.SeedSchema("any", 1, 2, sr.Schema{Schema: `["md.Trade"]`,
		References: []sr.SchemaReference{{Name: "md.Trade", Subject: "trades", Version: 1}}})
	fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		return r.URL.Path != "/schemas/ids/2" && answer(502, "")(w, r)
	})
	d, m := newDecoder(at(fake.URL()), ""), value(framed(2, nil, append([]byte{0}, encodeAvro(trade, tradeSchema)...)))
	expect(t, d, m, "wait: …502…")
	fake.ClearInterceptors()
	expect(t, d, m, tradeRead)
}

func TestTheNextURLIsTriedWhenOneFails(t *testing.T) {
	broken := newFake(t)
	broken.Intercept(answer(503, ""))
	fake, m := withTrade(t)
	expect(t, newDecoder(registry.Options{URLs: []string{broken.URL(), fake.URL()}}, ""), m, tradeRead)
}

func TestAHangingRegistryEndsWithTheContext(t *testing.T) {
	fake, m := withTrade(t)
	ctx, cancel := context.WithCancel(t.Context())
	fake.Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
		cancel()
		<-r.Context().Done()
		return true
	})
	_, _, err := newDecoder(at(fake.URL()), "").Decode(ctx, m, nil)
	if !errors.Is(err, price.ErrUnavailable) || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCredentials(t *testing.T) {
	fake, m := withTrade(t, srfake.WithAuth("Basic "+base64.StdEncoding.EncodeToString([]byte("desk:secret"))))
	options := registry.Options{URLs: []string{fake.URL()}, Username: "desk", Password: "wrong"}
	expect(t, newDecoder(options, ""), m, "wait: …check the credentials…")
	options.Password = "secret"
	expect(t, newDecoder(options, ""), m, tradeRead)

	fake, m = withTrade(t, srfake.WithAuth("Bearer token"))
	expect(t, newDecoder(registry.Options{URLs: []string{fake.URL()}, Token: "token"}, ""), m, tradeRead)
}

func TestMutualTLS(t *testing.T) {
	fake, m := withTrade(t)
	own, peer := testenv.NewCertificate(t), testenv.NewCertificate(t)
	server := httptest.NewUnstartedServer(fake.Handler())
	server.TLS = &tls.Config{Certificates: []tls.Certificate{own.TLS}, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: peer.Pool}
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	for config, want := range map[*tls.Config]string{
		nil:                 "wait: …certificate…",
		{RootCAs: own.Pool}: "wait: …",
		{RootCAs: own.Pool, Certificates: []tls.Certificate{peer.TLS}}: tradeRead,
	} {
		expect(t, newDecoder(registry.Options{URLs: []string{server.URL}, TLS: config}, ""), m, want)
	}
}

func TestABrokenMessageIsRejectedWithItsCause(t *testing.T) {
	fake, m := withTrade(t)
	fake.SeedSchema("bad", 1, 2, sr.Schema{Schema: `syntax = "proto3"; import "gone.proto";`, Type: sr.TypeProtobuf})
	d := newDecoder(at(fake.URL()), "")
	expect(t, d, value([]byte(`{"price":1}`)), "bad_encoding: the message has no schema ID…")
	expect(t, d, value(m.Value[:10]), "bad_encoding: …does not fit schema 1: …")
	expect(t, d, value(append(m.Value, 1, 2)), "bad_encoding: …2 of its 20 bytes are left over")
	expect(t, d, value(framed(2, []int{0}, nil)), "bad_encoding: …schema 2 cannot be used: …imports gone.proto…")
	expect(t, d, value(nil), "")

	requests := countRequests(fake)
	for range 10 {
		expect(t, d, value(framed(77, nil, nil)), "bad_encoding: …schema 77 is not in the registry")
	}
	if requests.Load() != 2 {
		t.Errorf("an unknown schema was asked for %d times, want 2", requests.Load())
	}
	expect(t, must(price.Compile(price.Spec{})).NewDecoder(), m, "bad_encoding: …give the source its format and registry")
}

func TestAReplicaThatLagsGetsASecondTry(t *testing.T) {
	fake, m := withTrade(t)
	var asked atomic.Bool
	fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		return !asked.Swap(true) && answer(404, `{"error_code":40403}`)(w, r)
	})
	expect(t, newDecoder(at(fake.URL()), ""), m, tradeRead)
}

func TestDecodersShareOneFetch(t *testing.T) {
	fake, m := withTrade(t)
	requests := countRequests(fake)
	mapping := must(price.Compile(price.Spec{Registry: new(at(fake.URL()))}))
	var decoders sync.WaitGroup
	for range 8 {
		decoders.Go(func() { expect(t, mapping.NewDecoder(), m, tradeRead) })
	}
	decoders.Wait()
	if requests.Load() != 1 {
		t.Errorf("the schema was fetched %d times", requests.Load())
	}
}

func TestTheSchemaMayBeNamedInAHeader(t *testing.T) {
	const text = `syntax = "proto3"; message Other {} message Trade { string symbol = 1; int64 time = 2; double price = 3; }`
	fake, _ := withTrade(t)
	register(t, fake.URL(), "proto", sr.Schema{Schema: text, Type: sr.TypeProtobuf})
	byGUID := func(subject string, indexes ...int) []byte {
		schema, _ := fake.GetSchema(subject, 1)
		return must(new(sr.ConfluentHeader).AppendEncodeGUID(nil, schema.GUID, indexes))
	}
	d := newDecoder(at(fake.URL()), "")
	expectTrade := func(header, payload []byte) {
		t.Helper()
		expect(t, d, price.Message{Value: payload, Headers: []price.Header{{Key: registry.ValueHeader, Value: header}}}, tradeRead)
	}
	payload := encodeAvro(trade, tradeSchema)
	expectTrade(byGUID("trades"), payload)
	expectTrade(framed(1, nil, nil), payload)
	expectTrade([]byte("junk"), framed(1, nil, payload))
	descriptor := compileProto(t, map[string]string{"main.proto": text}).Messages().Get(1)
	expectTrade(byGUID("proto", 1), encodeProto(descriptor, `symbol: "SPY" time: 1772461800125 price: 581.25`))
}

func TestAKeyMayHaveASchemaToo(t *testing.T) {
	const keySchema = `{"type":"record","name":"Key","fields":[{"name":"ticker","type":"string"}]}`
	fake, m := withTrade(t)
	fake.SeedSchema("keys", 1, 2, sr.Schema{Schema: keySchema})
	m.Key = framed(2, nil, encodeAvro(map[string]any{"ticker": "KEY"}, keySchema))
	fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		return r.URL.Path == "/schemas/ids/2" && answer(503, "")(w, r)
	})
	expect(t, newDecoder(at(fake.URL()), ""), m, tradeRead) // no rule reads the key

	d := newDecoder(at(fake.URL()), "[{time: time, price: price}]")
	expect(t, d, m, "wait: …")
	fake.ClearInterceptors()
	expect(t, d, m, "KEY 2026-03-02T14:30:00.125Z 581.25")
	m.Key = []byte("TEXT")
	expect(t, d, m, "TEXT 2026-03-02T14:30:00.125Z 581.25")
}

func TestJSONOnATopicWithSchemas(t *testing.T) {
	fake, _ := withTrade(t)
	text := []byte(`{"symbol":"SPY","time":1772461800125,"price":581.25}`)
	withSchema := value(framed(register(t, fake.URL(), "json", sr.Schema{Schema: "{}", Type: sr.TypeJSON}), nil, text))
	d := newDecoder(at(fake.URL()), "")
	expect(t, d, withSchema, tradeRead)
	expect(t, must(price.Compile(price.Spec{})).NewDecoder(), withSchema, tradeRead)
	expect(t, d, price.Message{Value: text, Headers: []price.Header{{Key: price.DefaultShapeHeader}}}, tradeRead)
}
