//go:build bench

package main

import (
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"syscall"
	"time"

	dbm "github.com/cosmos/cosmos-db"
	"github.com/syndtr/goleveldb/leveldb"

	"github.com/cosmos/cosmos-sdk/baseapp"
	serverconfig "github.com/cosmos/cosmos-sdk/server/config"
	"github.com/cosmos/cosmos-sdk/store/v2"
	pruningtypes "github.com/cosmos/cosmos-sdk/store/v2/pruning/types"
	storetypes "github.com/cosmos/cosmos-sdk/store/v2/types"

	"github.com/votingconsensus/votingconsensus/simapp"
	"github.com/votingconsensus/votingconsensus/testutil"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// node is the reference chain on goleveldb, with the store settings of a new app.toml.
type node struct {
	*run
	*testutil.Chain
	people *population
	random *rand.Rand

	path string
	db   *dbm.GoLevelDB
	app  *simapp.App
	// records is the store of the floor, which a chain without the module has in place of the module's.
	records *storetypes.KVStoreKey
}

// newNode runs the genesis. params is nil for a chain without the module.
func (r *run) newNode(people *population, params *types.Params) *node {
	n := &node{run: r, people: people, random: rand.New(rand.NewPCG(2, 0)), path: must(os.MkdirTemp(r.dir, ""))}
	if params == nil {
		n.records = storetypes.NewKVStoreKey("records")
	}
	n.open()
	n.Chain = testutil.NewChain(r, n.app, people.genesis(params))
	return n
}

func (n *node) open() {
	defaults := serverconfig.DefaultConfig()
	options := []func(*baseapp.BaseApp){
		baseapp.SetPruning(pruningtypes.NewPruningOptionsFromString(defaults.Pruning)),
		baseapp.SetIAVLCacheSize(int(defaults.IAVLCacheSize)),
		baseapp.SetIAVLDisableFastNode(defaults.IAVLDisableFastNode),
		// No run is long enough to prune, and the goroutines that wait to do so would keep a closed app's caches alive.
		baseapp.SetIAVLSyncPruning(true),
		baseapp.SetInterBlockCache(store.NewCommitKVStoreCacheManager()),
	}
	if n.records != nil {
		options = append(options, func(app *baseapp.BaseApp) { app.MountStores(n.records) })
	}
	n.db = must(dbm.NewGoLevelDB("application", n.path, nil))
	n.app = must(simapp.New(simapp.Config{DB: n.db, BaseAppOptions: options, WithoutElections: n.records != nil}))
}

// restart empties the node's caches, so that they are no burden on the next chain to be measured.
func (n *node) restart() {
	check(n.app.Close())
	n.open()
	n.Restart(n.app)
}

func (n *node) remove() {
	check(n.app.Close())
	check(os.RemoveAll(n.path))
}

// block runs and commits a block, which each operator misses by its downtime. It returns the time that this took,
// with that of the work, if there is any.
func (n *node) block(work func()) time.Duration {
	if n.stopped.Err() != nil {
		fail("interrupted")
	}
	for j, operator := range n.people.operators {
		n.SetAbsent(operator.ValAddress(), n.random.Float64() < n.people.downtime[j])
	}
	start := time.Now()
	if work != nil {
		work()
	}
	n.NextBlock()
	return time.Since(start)
}

// usage is what a stretch of blocks cost.
type usage struct {
	blocks      int
	wall, worst time.Duration
	cpu         time.Duration // of the whole process, so with garbage collection and compaction
	stalled     time.Duration // for which the database held up writes, to let compaction catch up
	written     int64         // handed to the database
	compacted   int64         // written by the database to its tables
}

func (u *usage) add(block time.Duration) {
	u.blocks++
	u.wall += block
	u.worst = max(u.worst, block)
}

// measure starts with a quiet database and no garbage, and counts the compaction that the blocks leave behind.
func (n *node) measure(blocks func(*usage)) usage {
	runtime.GC()
	before, cpu := n.awaitCompaction(), cpuTime()
	var u usage
	blocks(&u)
	after := n.awaitCompaction()
	u.cpu, u.compacted = cpuTime()-cpu, after.LevelWrite.Sum()-before.LevelWrite.Sum()
	u.stalled = after.WriteDelayDuration - before.WriteDelayDuration
	u.written = int64(after.IOWrite-before.IOWrite) - u.compacted
	return u
}

func (n *node) awaitCompaction() leveldb.DBStats {
	return n.awaitQuiet(100*time.Millisecond, time.Hour)
}

// pause stands for the time between blocks on a live chain. It is cut short once the database has no use for it.
func (n *node) pause() { n.awaitQuiet(5*time.Millisecond, time.Second) }

// awaitQuiet returns when the database has written nothing for a spell, or at the limit.
func (n *node) awaitQuiet(spell, limit time.Duration) (stats leveldb.DBStats) {
	check(n.db.DB().Stats(&stats))
	for start := time.Now(); time.Since(start) < limit; {
		written := stats.IOWrite
		time.Sleep(spell)
		if check(n.db.DB().Stats(&stats)); stats.IOWrite == written {
			break
		}
	}
	return stats
}

func cpuTime() time.Duration {
	var used syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &used))
	return time.Duration(used.Utime.Nano() + used.Stime.Nano())
}

func median(times []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)/2]
}

func millis(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func micros(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }
