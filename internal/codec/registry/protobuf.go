package registry

import (
	"context"
	"embed"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/bufbuild/protocompile"
	"github.com/bufbuild/protocompile/linker"
	"github.com/twmb/franz-go/pkg/sr"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"
	"google.golang.org/protobuf/types/known/emptypb"
)

const (
	rootFile = "registered-schema.proto"
	maxDepth = 64 // of messages inside messages
)

// imports are files that Confluent's registry knows by itself, so that a schema
// imports them with no reference. Those of google/protobuf come with the compiler.
//
//go:embed imports
var imports embed.FS

// Confluent's Java client spells out the entry type of a map, which the language
// forbids. Without the option it is a list of keys and values, with the same bytes.
var mapEntryOption = regexp.MustCompile(`option\s+map_entry\s*=\s*true\s*;`)

type protobufSchema struct {
	file protoreflect.FileDescriptor
	json protojson.MarshalOptions
}

func compileProtobuf(s source) (schema, error) {
	texts := map[string]string{rootFile: s.Schema.Schema}
	for _, r := range s.references {
		texts[r.name] = r.text
	}
	find := func(path string) (protocompile.SearchResult, error) {
		if text, ok := texts[path]; ok {
			return protobufFile(path, text), nil
		}
		text, err := imports.ReadFile("imports/" + path)
		if err != nil {
			return protocompile.SearchResult{}, fmt.Errorf("it imports %s, and has no reference of that name", path)
		}
		return protobufFile(path, string(text)), nil
	}
	compiler := protocompile.Compiler{Resolver: protocompile.WithStandardImports(protocompile.ResolverFunc(find))}
	files, err := compiler.Compile(context.Background(), rootFile) // it does no I/O
	if err != nil {
		return nil, err
	}
	options := protojson.MarshalOptions{
		UseProtoNames:     true,
		EmitDefaultValues: true,
		AllowPartial:      true,
		Resolver:          anyResolver{linker.ResolverFromFile(files[0])},
	}
	return &protobufSchema{files[0], options}, nil
}

// protobufFile takes source text, or a descriptor in base64 as some clients register it.
func protobufFile(path, text string) protocompile.SearchResult {
	descriptor := new(descriptorpb.FileDescriptorProto)
	encoded, err := base64.StdEncoding.DecodeString(text)
	if err == nil && proto.Unmarshal(encoded, descriptor) == nil {
		descriptor.Name = &path
		return protocompile.SearchResult{Proto: descriptor}
	}
	return protocompile.SearchResult{Source: strings.NewReader(mapEntryOption.ReplaceAllString(text, ""))}
}

// An anyResolver takes an Any of an unknown type as empty, so that it does not
// spoil the message around it.
type anyResolver struct{ linker.Resolver }

func (r anyResolver) FindMessageByURL(url string) (protoreflect.MessageType, error) {
	if found, err := r.Resolver.FindMessageByURL(url); err == nil {
		return found, nil
	}
	return new(emptypb.Empty).ProtoReflect().Type(), nil
}

func (s *protobufSchema) appendJSON(dst []byte, f Frame) ([]byte, Type, error) {
	indexes, payload, err := splitIndexes(f)
	if err != nil {
		return nil, Type{}, errors.New("its message indexes are damaged")
	}
	descriptor, err := s.messageAt(indexes)
	if err != nil {
		return nil, Type{}, err
	}
	message := dynamicpb.NewMessage(descriptor)
	options := proto.UnmarshalOptions{AllowPartial: true, DiscardUnknown: true, RecursionLimit: maxDepth}
	if err := options.Unmarshal(payload, message); err != nil {
		return nil, Type{}, err
	}
	dst, err = s.json.MarshalAppend(dst, message)
	return dst, Type{Name: string(descriptor.FullName()), IsProtobuf: true}, err
}

// splitIndexes returns the path to the message's type in its file, and the message itself.
func splitIndexes(f Frame) (indexes []int, payload []byte, err error) {
	var format sr.ConfluentHeader
	switch {
	case !f.inHeader:
		return format.DecodeIndex(f.Payload, maxDepth)
	case len(f.headerIndexes) == 0:
		return []int{0}, f.Payload, nil
	}
	indexes, _, err = format.DecodeIndex(f.headerIndexes, maxDepth)
	return indexes, f.Payload, err
}

func (s *protobufSchema) messageAt(indexes []int) (protoreflect.MessageDescriptor, error) {
	var found protoreflect.MessageDescriptor
	messages := s.file.Messages()
	for _, i := range indexes {
		if i < 0 || i >= messages.Len() {
			return nil, fmt.Errorf("that has no message at the indexes %v", indexes)
		}
		found = messages.Get(i)
		messages = found.Messages()
	}
	return found, nil
}
