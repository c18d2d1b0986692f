// Package faults is the fault suite. It runs the real program against a broker,
// breaks something, and requires the estimates and alerts of "monitor replay" on
// the same ticks: none missing, none changed, none out of order, and at most exact
// repeats.
//
//	go test ./internal/testkit/faults                                        a short pass on the embedded broker
//	go test ./internal/testkit/faults -v -broker=apache                      the same on Apache Kafka
//	go test ./internal/testkit/faults -v -broker=apache -full -timeout=30m   the full suite
//	go test ./internal/testkit/faults -v -broker=cluster -timeout=30m        the faults of a cluster of three nodes
//
// -seed picks the market and the moments of the faults, -run=Faults/Kills one
// scenario, and -artifacts keeps the logs and configs.
package faults
