package localnet

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
)

// ownerFile marks a folder as a network's, and holds the id of the process that made it.
const ownerFile = "localnet.pid"

// claimDir readies dir for a new network. It erases only the folder of an earlier network.
func claimDir(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot use %s for the network: %w", dir, err)
	}
	if len(entries) > 0 {
		owner, err := os.ReadFile(filepath.Join(dir, ownerFile))
		if err != nil {
			return fmt.Errorf("%s holds files that are not a local network's; choose a new or empty folder", dir)
		}
		if pid, err := strconv.Atoi(string(owner)); err == nil && pid != os.Getpid() && alive(pid) {
			return fmt.Errorf("process %d runs a network in %s; stop it, or choose another folder", pid, dir)
		}
		for _, entry := range entries {
			if err := os.RemoveAll(filepath.Join(dir, entry.Name())); err != nil {
				return err
			}
		}
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, ownerFile), []byte(strconv.Itoa(os.Getpid())), 0o600)
}

func alive(pid int) bool {
	process, err := os.FindProcess(pid)
	return err == nil && process.Signal(syscall.Signal(0)) == nil
}
