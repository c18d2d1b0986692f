// Package registry turns Avro and Protobuf messages into JSON, by their schemas
// in a Confluent-compatible schema registry. Each message is read with the schema
// it was written with, so schemas may evolve in any way.
package registry

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/sr"
)

// The headers in which newer Confluent clients name the schema, in place of a prefix.
const (
	ValueHeader = "__value_schema_id"
	KeyHeader   = "__key_schema_id"
)

const requestTimeout = 10 * time.Second

// ErrUnavailable is wrapped by an error that is no fault of the message: the
// registry is down, overloaded, or refuses the credentials.
var ErrUnavailable = errors.New("the schema registry is unavailable")

// Options say how to reach a registry.
type Options struct {
	URLs               []string // of the same registry, tried in order
	Username, Password string
	Token              string
	TLS                *tls.Config // nil for the system's roots
}

// A Client reads messages and caches their schemas. It is safe for concurrent use.
type Client struct {
	servers []*sr.Client

	schemas  sync.Map      // schemaID to schema; an ID never changes its meaning
	fetching chan struct{} // full during a fetch, and guards the fields below
	current  int           // the server that answered last
	failures map[schemaID]failure
}

// New returns a client that connects when it first needs a schema.
func New(o Options) (*Client, error) {
	if len(o.URLs) == 0 {
		return nil, errors.New("the schema registry has no URL")
	}
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: o.TLS, DisableKeepAlives: true}
	options := []sr.ClientOpt{
		sr.HTTPClient(&http.Client{Transport: transport, Timeout: requestTimeout}),
		sr.UserAgent("cotail"),
		sr.BearerToken(o.Token),
	}
	if o.Username != "" {
		options = append(options, sr.BasicAuth(o.Username, o.Password))
	}
	c := &Client{fetching: make(chan struct{}, 1), failures: map[schemaID]failure{}}
	for _, url := range o.URLs {
		server, err := sr.NewClient(append(options, sr.URLs(url))...)
		if err != nil {
			return nil, err
		}
		c.servers = append(c.servers, server)
	}
	return c, nil
}

// A schemaID is a number, or a GUID if that is not empty.
type schemaID struct {
	number int
	guid   string
}

func (id schemaID) String() string {
	if id.guid != "" {
		return "schema " + id.guid
	}
	return fmt.Sprint("schema ", id.number)
}

// A Frame is a message in Confluent's wire format.
type Frame struct {
	id schemaID
	// Payload is the message without its prefix, but with Protobuf's message indexes if those are there.
	Payload []byte

	inHeader      bool
	headerIndexes []byte
}

// Unframe finds the schema's ID in a header's value, or else before the message.
// It reports false if neither has one.
func Unframe(message, header []byte) (Frame, bool) {
	var format sr.ConfluentHeader
	if len(header) > 0 {
		number, guid, rest, err := format.DecodeIDOrGUID(header)
		if err == nil {
			return Frame{id: schemaID{number, guid}, Payload: message, inHeader: true, headerIndexes: rest}, true
		}
	}
	number, rest, err := format.DecodeID(message)
	return Frame{id: schemaID{number: number}, Payload: rest}, err == nil && number > 0
}
