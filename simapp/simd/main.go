// Command simd runs a node of the reference chain, and is its client.
package main

import (
	"fmt"
	"os"
	"runtime/debug"

	servercmd "github.com/cosmos/cosmos-sdk/server/cmd"
	"github.com/cosmos/cosmos-sdk/version"
)

func main() {
	version.Name, version.AppName = "votingconsensus", "simd"
	if build, ok := debug.ReadBuildInfo(); ok && version.Version == "" {
		version.Version = build.Main.Version // A plain `go install` sets no linker flag.
	}

	home := defaultHome()
	root, err := rootCmd(home)
	if err == nil {
		err = servercmd.Execute(root, envPrefix, home)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "Error:", err)
		os.Exit(1)
	}
}
