package testbed

import (
	"os/exec"
	"syscall"
)

// dieWithParent leaves nothing running after a test that panicked or timed out.
func dieWithParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
