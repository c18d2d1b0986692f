package checkpoint

import "time"

const (
	bytesPerSecond = 256 << 10
	longestGap     = 6
)

// Gap returns the time from a checkpoint of so many bytes until the next. Large ones
// are spaced out, so that the state topic takes about 256 KiB a second from a
// partition, but never by more than six times the usual interval.
func Gap(every time.Duration, size int) time.Duration {
	return min(max(every, time.Duration(size)*time.Second/bytesPerSecond), longestGap*every)
}
