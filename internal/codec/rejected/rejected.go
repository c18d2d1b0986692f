// Package rejected writes the JSON of the rejected topic.
package rejected

import (
	"encoding/json"
	"unicode/utf8"
)

// quotedBytes is how much of a rejected message is kept. JSON may spend six
// bytes on each, and the whole must fit a Kafka message.
const quotedBytes = 64 << 10

// Reasons that ticks and prices share.
const (
	Malformed   = "malformed"
	TooLarge    = "too_large"
	NameTooLong = "name_too_long"
	Future      = "future"
)

// A Record says which record was rejected, and why.
type Record struct {
	Reason    string `json:"reason"`
	Detail    string `json:"detail"`
	Topic     string `json:"topic"`
	Partition int    `json:"partition"`
	Offset    int64  `json:"offset"`
}

// Encode returns the key and the message that report the record, whose own key
// and value they quote.
func (r Record) Encode(key, value []byte) (quotedKey, message []byte) {
	quotedKey, quoted := key[:min(len(key), quotedBytes/16)], value[:min(len(value), quotedBytes)]
	whole := struct {
		Record
		Key       string `json:"key"`
		Message   string `json:"message"`
		Base64    []byte `json:"message_base64,omitempty"` // its exact bytes, if they are not UTF-8
		Truncated bool   `json:"truncated,omitempty"`
	}{Record: r, Key: string(quotedKey), Message: string(quoted), Truncated: len(quotedKey) < len(key) || len(quoted) < len(value)}
	if !utf8.Valid(quoted) {
		whole.Base64 = quoted
	}
	message, _ = json.Marshal(whole) // strings and integers cannot fail
	return quotedKey, message
}
