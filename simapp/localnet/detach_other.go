//go:build !linux

package localnet

import "os/exec"

// detach does nothing where the kernel cannot tie a node's life to this process. The nodes
// stay in its process group, so Ctrl-C and a closed terminal reach them too.
func detach(*exec.Cmd) {}
