package service

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// Nearly all of a large heap is windows, which live long and hold no pointers.
	// Go's default would let garbage double the memory for no gain.
	minGCPercent = 10
	// On a small heap that share would mean a collection every second or two, and
	// each delays the ticks it meets.
	minGarbageBytes = 64 << 20
)

// PaceCollector fits the process's garbage collector to the size of its heap
// until ctx ends. It does nothing if GOGC is set.
func PaceCollector(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for previous := 0; ; {
		metrics.Read(live)
		// The percentage outlasts a quick growth of the heap, as in a restore, so it has a cap.
		percent := int(min(max(100*minGarbageBytes/(live[0].Value.Uint64()+1), minGCPercent), 200))
		if percent != previous {
			debug.SetGCPercent(percent)
			previous = percent
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(100 * time.Millisecond):
		}
	}
}
