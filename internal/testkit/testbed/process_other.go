//go:build !linux

package testbed

import "os/exec"

// dieWithParent needs Linux. Elsewhere a test that panics leaves its programs running.
func dieWithParent(*exec.Cmd) {}
