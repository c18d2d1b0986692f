package rejected

import (
	"bytes"
	"strings"
	"testing"
)

func TestEncodeKeepsBytesThatAreNotText(t *testing.T) {
	_, got := Record{Reason: Malformed, Detail: "why", Topic: "t", Partition: 1, Offset: 2}.Encode([]byte("k"), []byte{0xff})
	want := `{"reason":"malformed","detail":"why","topic":"t","partition":1,"offset":2,"key":"k","message":"\ufffd","message_base64":"/w=="}`
	if string(got) != want {
		t.Errorf("got %s", got)
	}
}

func TestEncodeFitsAKafkaMessage(t *testing.T) {
	huge := bytes.Repeat([]byte{1}, 4<<20)
	key, message := Record{}.Encode(huge, huge)
	if len(key)+len(message) > 500_000 || !strings.HasSuffix(string(message), `"truncated":true}`) {
		t.Errorf("%d bytes, ending in %s", len(key)+len(message), message[len(message)-30:])
	}
}
