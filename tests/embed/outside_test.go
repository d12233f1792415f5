//go:build embed

package embed

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const (
	hostsDir = "tests/embed/hosts"
	hostPath = "example.com/chain"
)

// mistake is a slip in a host's app.go, and the fix that start-up must name.
type mistake struct{ name, right, wrong, fix string }

const (
	fixAccount = `module account "votingconsensus" is missing; add it to x/auth's module account permissions`
	fixBegin   = `wrong order of BeginBlockers; put "votingconsensus" before "distribution"`
	fixEnd     = `wrong order of EndBlockers; put "votingconsensus" directly before "staking"`
)

var handWiredMistakes = []mistake{
	{"BeginBlockerOrder", "votingtypes.ModuleName, distrtypes.ModuleName", "distrtypes.ModuleName, votingtypes.ModuleName", fixBegin},
	{"EndBlockerOrder", "votingtypes.ModuleName, stakingtypes.ModuleName", "stakingtypes.ModuleName, votingtypes.ModuleName", fixEnd},
	{"NoModuleAccount", "votingtypes.ModuleName: nil,", "", fixAccount},
	{"NoStakingHooks", "app.VotingKeeper.StakingHooks(),", "", "add the keeper's StakingHooks() to the list"},
	{"NoCheckWiring", "app.VotingKeeper.CheckWiring(app.ModuleManager)", "error(nil)", "call the keeper's CheckWiring before RegisterServices"},
}

var injectedMistakes = []mistake{
	{"BeginBlockerOrder", `votingtypes.ModuleName, "distribution"`, `"distribution", votingtypes.ModuleName`, fixBegin},
	{"EndBlockerOrder", `votingtypes.ModuleName, "staking"`, `"staking", votingtypes.ModuleName`, fixEnd},
	{"NoModuleAccount", "{Account: votingtypes.ModuleName},", "", fixAccount},
	{"NotInInitGenesis", `"genutil", votingtypes.ModuleName`, `"genutil"`, `missing from InitGenesis; add "votingconsensus" there, after "genutil"`},
	// x/staking itself reports this one.
	{"NotInHooksOrder", "&stakingmodulev1.Module{}", `&stakingmodulev1.Module{HooksOrder: []string{"distribution", "slashing"}}`, "hooks_order"},
}

func TestHostsOutsideTheCheckout(t *testing.T) {
	r := newRelease(t)
	git, zip := r.byGit(), r.asZip()
	t.Run("hand-wired, by git", func(t *testing.T) { tryHost(t, r.dir, "handwired", git, handWiredMistakes) })
	t.Run("depinject, as a zip", func(t *testing.T) { tryHost(t, r.dir, "injected", zip, injectedMistakes) })
}

// tryHost makes a Go module of one host's sources, adds the dependency as the guide says, and runs the host's tests.
func tryHost(t *testing.T, tree, name string, from source, mistakes []mistake) {
	t.Parallel()
	// The project's go.sum vouches for all other modules, and no checksum database knows this version.
	host := shell{t: t, dir: t.TempDir(), env: append(from.env, "GOWORK=off", "GOSUMDB=off")}
	write(t, read(t, tree, "go.sum"), host.dir, "go.sum")
	write(t, "module "+hostPath+"\n\n"+regexp.MustCompile(`(?s)replace \(.*?\)\n`).FindString(read(t, tree, guide)), host.dir, "go.mod")
	for _, dir := range []string{name, "gazette", "trial"} {
		files, err := filepath.Glob(filepath.Join(tree, hostsDir, dir, "*.go"))
		require.NoError(t, err)
		for _, file := range files {
			write(t, strings.ReplaceAll(read(t, file), modulePath+"/"+hostsDir, hostPath), host.dir, dir, filepath.Base(file))
		}
	}
	for _, m := range mistakes {
		app := read(t, host.dir, name, "app.go")
		require.Equal(t, 1, strings.Count(app, m.right), "%s/app.go must have %q once", name, m.right)
		write(t, strings.Replace(app, m.right, m.wrong, 1), host.dir, "mistakes", m.name, "app.go")
		write(t, fmt.Sprintf(mistakeTest, name, hostPath, m.name, m.fix), host.dir, name, m.name+"_test.go")
	}

	host.run("go", "get", modulePath+"@"+from.version)
	// This completes go.mod, as `go mod tidy` would, but for this platform alone.
	used := host.run("go", "list", "-mod=mod", "-deps", "-test", "-f", "{{with .Module}}{{if .Version}}{{.Path}} {{.Version}}{{end}}{{end}}", "./...")
	known := read(t, tree, "go.mod") + modulePath + " " + from.version
	for dependency := range strings.SplitSeq(used, "\n") {
		require.True(t, strings.Contains(known, dependency), "the host uses %s, so it would not share the project's build cache", dependency)
	}
	host.requireNotLinked("./...", append([]string{modulePath + "/tests"}, unwanted...))

	report := host.run("go", "test", "-vet=off", "-count=1", "-v", "./"+name)
	t.Log("\n" + regexp.MustCompile(`(?m)^=== .*\n`).ReplaceAllString(report, ""))
	require.Contains(t, report, "--- PASS: TestHostRunsElections ")
	require.Equal(t, len(mistakes), strings.Count(report, "--- PASS: TestStartUpReports"))
}

// mistakeTest puts each faulty copy of a host in the host's own test binary, which then has to be linked only once.
const mistakeTest = `package %[1]s

import (
	"testing"

	faulty "%[2]s/mistakes/%[3]s"
	"%[2]s/trial"
)

func TestStartUpReports%[3]s(t *testing.T) {
	trial.Refused(t, trial.Host{Prefix: Prefix, Denom: Denom, New: func() (trial.App, error) { return faulty.New() }}, %[4]q)
}
`
