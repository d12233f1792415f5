//go:build bench

package main

import (
	"cmp"
	"slices"
	"syscall"
	"time"

	"github.com/syndtr/goleveldb/leveldb"
)

// usage is what a stretch of blocks cost.
type usage struct {
	blocks      int
	wall, worst time.Duration
	cpu         time.Duration // of the whole process, so with garbage collection and compaction
	stalled     time.Duration // for which the database held up writes, to let compaction catch up
	written     int64         // handed to the database
	compacted   int64         // written by the database to its tables
}

func (u *usage) add(block time.Duration) { u.join(usage{blocks: 1, wall: block, worst: block}) }

func (u *usage) join(more usage) {
	u.blocks += more.blocks
	u.wall += more.wall
	u.worst = max(u.worst, more.worst)
}

// measure starts with a quiet database, and counts the compaction that the blocks leave behind. It forces no garbage
// collection first, which would be worth more to a short stretch than to a long one.
func (n *node) measure(blocks func(*usage)) usage {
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
	return n.awaitQuiet(100*time.Millisecond, time.Minute)
}

// pause stands for the second or more between blocks on a live chain. It ends early once the node has no use for it.
func (n *node) pause() { n.awaitQuiet(10*time.Millisecond, time.Second) }

// awaitQuiet returns after a spell without compaction or garbage collection, or at the limit.
func (n *node) awaitQuiet(spell, limit time.Duration) (stats leveldb.DBStats) {
	check(n.db.DB().Stats(&stats))
	for start := time.Now(); time.Since(start) < limit; {
		written, cpu := stats.IOWrite, cpuTime()
		time.Sleep(spell)
		if check(n.db.DB().Stats(&stats)); stats.IOWrite == written && cpuTime()-cpu < spell/4 {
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

func median[T cmp.Ordered](values []T) T {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

func millis(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func micros(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }
