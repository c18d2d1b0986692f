package engine

import "time"

// LastTime returns the time of the last tick accepted, or the zero time.
func (e *Engine) LastTime() time.Time { return e.reading.Time }
