package recording

import (
	"bytes"
	"regexp"
	"strconv"
	"time"

	"cotail/internal/codec/jsondoc"
	"cotail/internal/codec/price"
)

const (
	headBytes = 64 << 10
	// The first lines may be cut off, broken, or a tool's own.
	headLines = 10
)

// A layout is how a line holds a record.
type layout uint8

const (
	valueOnly layout = iota // kcat -C
	prefixed                // kcat -C -K, or Kafka's console consumer with print.key or print.timestamp
	envelope                // kcat -C -J
)

func (l layout) String() string {
	return [...]string{"one message a line", "one message a line, after its key or time", "kcat's JSON envelopes"}[l]
}

var (
	// prefix matches a record's time, its key and a separator, up to its JSON.
	prefix = regexp.MustCompile(`^(?:(?:Create|LogAppend)Time:(\d+)(?:\t|$))?(?:([^\t{\["]*)[\t|:,])?$`)
	// toolLines start the lines that kcat and the console consumer write to standard error.
	toolLines = [][]byte{[]byte("% "), []byte("Processed a total of ")}
	// jsonStart matches the top of a message that is too long to see the end of.
	jsonStart = regexp.MustCompile(`^[\[\s]*\{\s*"[^"]*"\s*:`)
)

// detectLayout goes by the first line that holds a JSON object or array.
func detectLayout(head []byte) (l layout, isRecording bool) {
	var doc jsondoc.Document
	if len(head) == headBytes && bytes.IndexByte(head, '\n') < 0 {
		return valueOnly, jsonStart.Match(head)
	}
	lines := bytes.SplitN(head, []byte("\n"), headLines+1)
	for _, line := range lines[:min(len(lines), headLines)] {
		before, value := splitAtJSON(bytes.TrimSpace(line))
		v, err := doc.Parse(jsondoc.ReplaceNonFinite(value))
		switch {
		case err != nil || v.Kind() < jsondoc.Array:
		case len(before) == 0 && v.Member("offset").Exists() && v.Member("payload").Kind() != jsondoc.Missing:
			return envelope, true
		case len(before) == 0:
			return valueOnly, true
		case prefix.Match(before) && bytes.Contains(value, []byte(`":`)):
			return prefixed, true
		}
	}
	return valueOnly, false
}

func splitAtJSON(line []byte) (before, value []byte) {
	start := bytes.IndexAny(line, "{[")
	if start < 0 {
		return nil, line
	}
	return line[:start], line[start:]
}

func isToolLine(line []byte) bool {
	return bytes.HasPrefix(line, toolLines[0]) || bytes.HasPrefix(line, toolLines[1])
}

// message returns the record in a line. A line that is not in the layout is its
// value, so that the decoder says what is wrong with it.
func (l layout) message(line []byte, doc *jsondoc.Document) price.Message {
	switch l {
	case prefixed:
		return splitPrefix(line)
	case envelope:
		return openEnvelope(line, doc)
	}
	return price.Message{Value: line}
}

func splitPrefix(line []byte) price.Message {
	before, value := splitAtJSON(line)
	parts := prefix.FindSubmatch(before)
	switch {
	case before == nil && prefix.Match(bytes.TrimSuffix(line, []byte("null"))):
		return price.Message{} // a tombstone
	case parts == nil:
		return price.Message{Value: line}
	}
	m := price.Message{Key: parts[2], Value: value, Time: recordTime(parts[1])}
	if string(m.Key) == "null" {
		m.Key = nil
	}
	return m
}

func openEnvelope(line []byte, doc *jsondoc.Document) price.Message {
	record, err := doc.Parse(line)
	if err != nil {
		return price.Message{Value: line}
	}
	m := price.Message{
		Topic: string(textOf(record.Member("topic"))),
		Key:   textOf(record.Member("key")),
		Value: textOf(record.Member("payload")),
		Time:  recordTime(record.Member("ts").Text()),
	}
	// The headers are a list of names and values in turn.
	isName := true
	for item := range record.Member("headers").Children() {
		if isName {
			m.Headers = append(m.Headers, price.Header{Key: string(item.Text())})
		} else {
			m.Headers[len(m.Headers)-1].Value = textOf(item)
		}
		isName = !isName
	}
	return m
}

func textOf(v jsondoc.Value) []byte {
	if !v.Exists() {
		return nil
	}
	return v.Text()
}

// recordTime reads Unix milliseconds, of which -1 stands for no time.
func recordTime(text []byte) time.Time {
	if len(text) == 0 {
		return time.Time{}
	}
	millis, err := strconv.ParseInt(string(text), 10, 64)
	if err != nil || millis < 0 {
		return time.Time{}
	}
	return time.UnixMilli(millis)
}
