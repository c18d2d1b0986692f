package kafka

import (
	"bytes"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
	"github.com/twmb/franz-go/pkg/kgo"
)

// Compressions are the names that [Options] takes.
var Compressions = []string{"none", "gzip", "snappy", "lz4", "zstd"}

// compressors are shared by all clients, since each holds large encoders.
var compressors = map[string]kgo.Compressor{
	"gzip":   newCompressor(kgo.GzipCompression()),
	"snappy": newCompressor(kgo.SnappyCompression()),
	"lz4":    newCompressor(kgo.Lz4Compression()),
	"zstd":   zstdCompressor{},
}

func newCompressor(codec kgo.CompressionCodec) kgo.Compressor {
	compressor, _ := kgo.DefaultCompressor(codec) // it fails only on an unknown codec
	return compressor
}

// A zstdCompressor takes a fifth less time than kgo's own, whose window is smaller
// than a batch, and which adds a checksum to the one that a batch has already.
// Compression is the largest part of what an estimate costs.
type zstdCompressor struct{}

var zstdEncoder = sync.OnceValue(func() *zstd.Encoder {
	encoder, _ := zstd.NewWriter(nil, // it fails only on a wrong option
		zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(1<<20), zstd.WithEncoderCRC(false))
	return encoder
})

func (zstdCompressor) Compress(dst *bytes.Buffer, src []byte, flags ...kgo.CompressFlag) ([]byte, kgo.CompressionCodecType) {
	if slices.Contains(flags, kgo.CompressDisableZstd) { // the broker is older than Kafka 2.1
		return src, kgo.CodecNone
	}
	dst.Grow(len(src))
	return zstdEncoder().EncodeAll(src, dst.AvailableBuffer()), kgo.CodecZstd
}
