package localnet

import (
	"os/exec"
	"syscall"
)

// detach leaves Ctrl-C to this process, which stops the nodes itself, and has the kernel
// kill a node if this process dies first.
func detach(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
