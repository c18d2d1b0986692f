// Package compat checks the working tree against a released commit, which it
// builds from the repository's history:
//
//	go test ./internal/testkit/compat -release=COMMIT
//
// What the release offered must still work: its Go API, flags, config keys,
// messages, routes and metrics. What it stored in Kafka must still open, with no
// gap and no repeat. Output may gain fields and reword its prose; with -exact it
// must be the same byte for byte.
//
// Without -release, only the tests of the comparisons themselves run.
package compat
