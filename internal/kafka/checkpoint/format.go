// Package checkpoint keeps the state of a tick partition in a compacted topic.
//
// A checkpoint is a snapshot of each pair and then a manifest, which lists them
// and gives the offset they cover. Nothing is ever overwritten: a writer may die
// half way, and a stalled former owner may wake and write an old checkpoint. The
// newest complete one wins, and others are deleted only after it is written.
//
// Each snapshot and manifest is a blob, cut into records that fit Kafka's limit:
//
//	key    checkpoint/GROUP/TOPIC/PARTITION/EPOCH.OFFSET.NONCE/BLOB/PART
//	value  checksum (4 bytes) | version (2) | number of parts (4) | data
//
// BLOB is "manifest" or a number. Integers are big-endian, and the checksum is
// the CRC-32C of the key and the rest of the value. Every later version must keep
// the key up to PARTITION, the checksum and the version where they are: that is
// how this one tells a newer checkpoint from a damaged one.
package checkpoint

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"net/url"
	"strconv"
	"strings"

	"time"

	"cotail/internal/kafka"
)

const (
	version    = 1
	headerSize = 10
	partSize   = 256 << 10
)

// ErrNewer means that a checkpoint is intact, but in a later release's format.
var ErrNewer = errors.New("it was written by a newer release")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A Source is the tick partition that checkpoints belong to.
type Source struct {
	Group, Topic string
	Partition    int
}

func (s Source) prefix() string {
	return fmt.Sprintf("checkpoint/%s/%s/%d/", url.PathEscape(s.Group), s.Topic, s.Partition)
}

// A Position is a place in a tick partition.
type Position struct {
	TopicID string `json:"topic_id"`
	Epoch   int64  `json:"epoch"`  // rises whenever offsets start again, as in a recreated topic
	Offset  int64  `json:"offset"` // the first tick that is not covered
	// LeaderEpoch is that of the last tick covered. The first release saved none.
	LeaderEpoch kafka.LeaderEpoch `json:"leader_epoch,omitzero"`
}

func (p Position) newID() string {
	return fmt.Sprintf("%d.%d.%s", p.Epoch, p.Offset, rand.Text()[:12])
}

// manifestPosition reads the epoch and offset from the name of a manifest, so
// that even a damaged one has a rank.
func manifestPosition(blob string) (p Position, ok bool) {
	id, ok := strings.CutSuffix(blob, "/manifest")
	if !ok {
		return p, false
	}
	_, err := fmt.Sscanf(id, "%d.%d.", &p.Epoch, &p.Offset)
	return p, err == nil
}

type manifest struct {
	Position
	Pairs  []entry              `json:"pairs"`
	Resets map[string]time.Time `json:"resets,omitempty"`
}

type entry struct {
	Pair    string `json:"pair"`
	Arrived int64  `json:"arrived"` // Unix milliseconds
	Blob    string `json:"blob"`    // an unchanged pair's is that of an earlier checkpoint
}

func partKey(prefix, blob string, part int) string {
	return prefix + blob + "/" + strconv.Itoa(part)
}

// split calls emit with each record of a blob. value is reused.
func split(prefix, blob string, data []byte, emit func(key string, value []byte)) {
	parts := max(1, (len(data)+partSize-1)/partSize)
	value := make([]byte, headerSize, headerSize+min(len(data), partSize))
	binary.BigEndian.PutUint16(value[4:], version)
	binary.BigEndian.PutUint32(value[6:], uint32(parts))
	for part := range parts {
		key := partKey(prefix, blob, part)
		value = append(value[:headerSize], data[part*partSize:min(len(data), (part+1)*partSize)]...)
		binary.BigEndian.PutUint32(value, checksum(key, value))
		emit(key, value)
	}
}

func checksum(key string, value []byte) uint32 {
	return crc32.Update(crc32.Checksum([]byte(key), castagnoli), castagnoli, value[4:])
}

// open checks one record, and returns its data and how many parts its blob has.
func open(key string, value []byte) (data []byte, parts uint32, err error) {
	switch {
	case value == nil:
		return nil, 0, fmt.Errorf("the record %s is missing", key)
	case len(value) < 6 || binary.BigEndian.Uint32(value) != checksum(key, value):
		return nil, 0, fmt.Errorf("the record %s fails its checksum", key)
	case binary.BigEndian.Uint16(value[4:]) > version:
		return nil, 0, fmt.Errorf("%w (format %d; this one reads up to %d)", ErrNewer, binary.BigEndian.Uint16(value[4:]), version)
	case len(value) < headerSize:
		return nil, 0, fmt.Errorf("the record %s is cut short", key)
	}
	return value[headerSize:], binary.BigEndian.Uint32(value[6:]), nil
}
