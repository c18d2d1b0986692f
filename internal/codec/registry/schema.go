package registry

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/twmb/franz-go/pkg/sr"
)

const (
	// A schema that is unknown or broken is asked for again after this long.
	failureLifetime = time.Minute
	maxFailures     = 1 << 10
	// A replica may not yet have a schema that was just registered, so the first few
	// unknown IDs get a second try. Many of them mean messages of another format.
	replicaLag       = 250 * time.Millisecond
	maxSecondChances = 4
)

// A schema converts the messages that were written with it.
type schema interface {
	appendJSON(dst []byte, f Frame) ([]byte, Type, error)
}

// Type is what a message was before it became JSON.
type Type struct {
	Name       string // of its Avro record or Protobuf message, in full
	IsProtobuf bool
}

type failure struct {
	err   error
	until time.Time
}

// AppendJSON appends a message as JSON to dst. An error that does not wrap
// [ErrUnavailable] is the message's fault.
func (c *Client) AppendJSON(ctx context.Context, dst []byte, f Frame) ([]byte, Type, error) {
	s, err := c.schema(ctx, f.id)
	if err != nil {
		return dst, Type{}, err
	}
	text, t, err := s.appendJSON(dst, f)
	if err != nil {
		return dst, Type{}, fmt.Errorf("it does not fit %v: %w", f.id, err)
	}
	return text, t, nil
}

func (c *Client) schema(ctx context.Context, id schemaID) (schema, error) {
	if s, ok := c.schemas.Load(id); ok {
		return s.(schema), nil
	}
	select {
	case c.fetching <- struct{}{}:
		defer func() { <-c.fetching }()
	case <-ctx.Done():
		return nil, unavailable(ctx.Err())
	}
	if s, ok := c.schemas.Load(id); ok {
		return s.(schema), nil
	}
	if f, ok := c.failures[id]; ok && time.Now().Before(f.until) {
		return nil, f.err
	}
	s, err := c.load(ctx, id)
	switch {
	case err == nil:
		c.schemas.Store(id, s)
	case !errors.Is(err, ErrUnavailable):
		c.rememberFailure(id, err)
	}
	return s, err
}

func (c *Client) rememberFailure(id schemaID, err error) {
	now := time.Now()
	maps.DeleteFunc(c.failures, func(_ schemaID, f failure) bool { return now.After(f.until) })
	if len(c.failures) < maxFailures {
		c.failures[id] = failure{err, now.Add(failureLifetime)}
	}
}

func (c *Client) load(ctx context.Context, id schemaID) (schema, error) {
	source, err := c.fetch(ctx, id)
	if errors.Is(err, errNotFound) && len(c.failures) < maxSecondChances {
		select {
		case <-time.After(replicaLag):
		case <-ctx.Done():
		}
		source, err = c.fetch(ctx, id)
	}
	if err != nil {
		return nil, err
	}
	s, err := compile(source)
	if err != nil {
		return nil, fmt.Errorf("%v cannot be used: %w", id, err)
	}
	return s, nil
}

func compile(s source) (schema, error) {
	switch s.Type {
	case sr.TypeJSON:
		return jsonSchema{}, nil
	case sr.TypeProtobuf:
		return compileProtobuf(s)
	}
	return compileAvro(s)
}

// A jsonSchema passes its messages on as they are.
type jsonSchema struct{}

func (jsonSchema) appendJSON(dst []byte, f Frame) ([]byte, Type, error) {
	return append(dst, f.Payload...), Type{}, nil
}
