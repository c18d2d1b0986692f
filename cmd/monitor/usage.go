package main

import (
	"errors"

	"cotail/internal/config"
	"cotail/internal/marketdata"
)

// A usageError is a mistake in the flags or arguments, and not in the data.
// The program then ends with exitUsage.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usageIfFlag makes err a usageError if a flag caused it.
func usageIfFlag(err error) error {
	_, inSettings := errors.AsType[*config.FlagError](err)
	_, inInput := errors.AsType[marketdata.FlagError](err)
	if inSettings || inInput {
		return usageError{err}
	}
	return err
}
