package price

import (
	"bytes"
	"errors"

	"cotail/internal/codec/jsondoc"
	"cotail/internal/codec/registry"
)

var byteOrderMark = []byte("\uFEFF")

// A part is the key or the value of the message being read.
type part struct {
	doc       jsondoc.Document
	converted []byte // its JSON, if it is Avro or Protobuf
	original  registry.Type
	root      jsondoc.Value
}

// load parses a message's value, whose root is missing for a tombstone. It takes
// the value as JSON if client is nil.
func (d *Decoder) load(client *registry.Client) error {
	d.value.root, d.value.original = jsondoc.Value{}, registry.Type{}
	d.key.root, d.keyErr = jsondoc.Value{}, nil
	text := d.message.Value
	if len(text) == 0 {
		return nil
	}
	if client != nil {
		return d.loadFramed(client)
	}
	var err error
	d.value.root, err = d.value.doc.Parse(text)
	if err != nil {
		return d.loadUnusualJSON(err)
	}
	return nil
}

// loadUnusualJSON tries again on a value that is not JSON as it stands.
func (d *Decoder) loadUnusualJSON(syntaxErr error) error {
	text := bytes.TrimSpace(bytes.TrimPrefix(d.message.Value, byteOrderMark))
	if len(text) == 0 || bytes.EqualFold(text, []byte("ping")) || bytes.EqualFold(text, []byte("pong")) {
		return nil
	}
	header, _ := d.message.Header(registry.ValueHeader)
	frame, isFramed := registry.Unframe(text, header)
	if isFramed {
		text = frame.Payload // JSON with a schema can be read without that
	}
	var err error
	d.value.root, err = d.value.doc.Parse(jsondoc.ReplaceNonFinite(text))
	switch {
	case err == nil:
		return nil
	case isFramed:
		return broken(BadEncoding, "the message is not JSON, and has a schema's ID; give the source its format and registry")
	}
	return broken(BadEncoding, "the message is not JSON: %v", syntaxErr)
}

func (d *Decoder) loadFramed(client *registry.Client) error {
	header, _ := d.message.Header(registry.ValueHeader)
	frame, isFramed := registry.Unframe(d.message.Value, header)
	if !isFramed {
		return broken(BadEncoding, "the message has no schema ID, in its first five bytes or in the header %s", registry.ValueHeader)
	}
	err := d.convert(client, frame, &d.value)
	if err != nil && !errors.Is(err, ErrUnavailable) {
		return broken(BadEncoding, "the message cannot be decoded: %v", err)
	}
	return err
}

func (d *Decoder) convert(client *registry.Client, frame registry.Frame, into *part) (err error) {
	into.converted, into.original, err = client.AppendJSON(d.ctx, into.converted[:0], frame)
	if err != nil {
		return err
	}
	into.root, err = into.doc.Parse(into.converted)
	return err
}

// loadKey returns the record's key: what its schema or its JSON holds, and
// otherwise its text. A registry that is down shows in d.keyErr.
func (d *Decoder) loadKey() jsondoc.Value {
	key := bytes.TrimPrefix(d.message.Key, byteOrderMark)
	if d.key.root.Kind() != jsondoc.Missing || len(key) == 0 {
		return d.key.root
	}
	header, _ := d.message.Header(registry.KeyHeader)
	frame, isFramed := registry.Unframe(key, header)
	if isFramed && d.mapping.registry != nil {
		err := d.convert(d.mapping.registry, frame, &d.key)
		if err == nil {
			return d.key.root
		}
		if errors.Is(err, ErrUnavailable) {
			d.keyErr = err
		}
	} else if isFramed {
		key = frame.Payload
	}
	if len(key) > 0 && (key[0] == '{' || key[0] == '[' || key[0] == '"') {
		d.key.root, _ = d.key.doc.Parse(key) // it is text after all if this fails
	}
	if d.key.root.Kind() == jsondoc.Missing {
		d.key.root = d.key.doc.SetString(key)
	}
	return d.key.root
}
