package mechanism

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
)

// Entry is what one voter remembers of one candidate. Its sums fade by [Params.Memory] each round.
type Entry struct {
	Picks        Fixed // C: rounds in which she picked it
	WinningPicks Fixed // Ce: those in which it won
	SharedPicks  Fixed // Cp: the share of stake that picked it, in those rounds
	Profit       Fixed // P: merit from its rewards, plus the offset that placed it when it entered the pool
}

// History is a voter's entry for each candidate.
type History []Entry

// A packed history keeps six decimal places, but four for SharedPicks, on which no standing ballot depends.
const (
	fineStep   = One / 1_000_000
	coarseStep = One / 10_000

	packedHeader = 6  // the number of entries, then the width of each column
	maxWidth     = 52 // enough for maxRecord in fine steps, with a sign
)

// steps returns f, which is not negative, in the nearest whole steps. It rounds a small f down, because rounding to
// the nearest would undo each round's fading and the value would never reach zero.
func steps(f, step Fixed) uint64 {
	if f >= 16*step {
		f += step / 2
	}
	return uint64(f) / uint64(step)
}

// signedSteps is steps for any f, with the sign in the lowest bit.
func signedSteps(f, step Fixed) uint64 {
	n := int64(steps(max(f, -f), step))
	if f < 0 {
		n = -n
	}
	return uint64(n<<1 ^ n>>63)
}

// columns is an entry as four small whole numbers. It holds what a sum lacks to Picks, which is often nothing.
type columns struct{ picks, lost, unshared, profit uint64 }

func (c columns) entry() Entry {
	picks := Fixed(c.picks) * fineStep
	return Entry{
		Picks:        picks,
		WinningPicks: max(0, picks-Fixed(c.lost)*fineStep),
		SharedPicks:  max(0, picks-Fixed(c.unshared)*coarseStep),
		Profit:       (Fixed(c.profit>>1) ^ -Fixed(c.profit&1)) * fineStep,
	}
}

// Pack rounds h in place to what [History.Unpack] will read, and appends it to dst in about ten bytes an entry.
//
// The format is the number of entries (two bytes, little-endian), the bit width of each of four columns (a byte
// each), and then every entry's columns as one little-endian bit stream.
func (h History) Pack(dst []byte) []byte {
	var (
		room [MaxCandidates]columns
		seen columns
	)
	rows := room[:len(h)]
	for j, e := range h {
		c := columns{
			picks:    steps(e.Picks, fineStep),
			lost:     steps(max(0, e.Picks-e.WinningPicks), fineStep),
			unshared: steps(max(0, e.Picks-e.SharedPicks), coarseStep),
			profit:   signedSteps(e.Profit, fineStep),
		}
		c.lost = min(c.lost, c.picks)
		rows[j], h[j] = c, c.entry()
		seen = columns{seen.picks | c.picks, seen.lost | c.lost, seen.unshared | c.unshared, seen.profit | c.profit}
	}
	var (
		stream bitStream
		widths [4]uint
	)
	binary.LittleEndian.PutUint16(stream[:], uint16(len(h)))
	for i, all := range [...]uint64{seen.picks, seen.lost, seen.unshared, seen.profit} {
		widths[i] = uint(bits.Len64(all))
		stream[2+i] = byte(widths[i])
	}
	end := streamEnd{at: 8 * packedHeader}
	for _, c := range rows {
		end = stream.put(end, c.picks, widths[0])
		end = stream.put(end, c.lost, widths[1])
		end = stream.put(end, c.unshared, widths[2])
		end = stream.put(end, c.profit, widths[3])
	}
	return append(dst, stream[:packedSize(len(h), widths)]...)
}

// Unpack replaces h with the history that [History.Pack] wrote, reusing its memory.
func (h *History) Unpack(data []byte) error {
	if len(data) < packedHeader {
		return errors.New("a packed history is shorter than its header")
	}
	n := int(binary.LittleEndian.Uint16(data))
	w := [4]uint{uint(data[2]), uint(data[3]), uint(data[4]), uint(data[5])}
	switch {
	case n > MaxCandidates:
		return fmt.Errorf("a packed history has %d entries; the limit is %d", n, MaxCandidates)
	case max(w[0], w[1], w[2]+7, w[3]) > maxWidth:
		return errors.New("a packed history has a column too wide for its numbers")
	case len(data) != packedSize(n, w):
		return fmt.Errorf("a packed history has %d bytes; its header calls for %d", len(data), packedSize(n, w))
	}
	if cap(*h) < n {
		*h = make(History, n)
	}
	*h = (*h)[:n]
	var (
		stream bitStream
		masks  [4]uint64
	)
	copy(stream[:], data)
	for i, width := range w {
		masks[i] = 1<<width - 1
	}
	entries, at := *h, uint(8*packedHeader)
	for j := range entries {
		var c columns
		c.picks, at = stream.from(at)&masks[0], at+w[0]
		c.lost, at = stream.from(at)&masks[1], at+w[1]
		c.unshared, at = stream.from(at)&masks[2], at+w[2]
		c.profit, at = stream.from(at)&masks[3], at+w[3]
		entries[j] = c.entry()
	}
	return nil
}

func packedSize(entries int, widths [4]uint) int {
	return packedHeader + (entries*int(widths[0]+widths[1]+widths[2]+widths[3])+7)/8
}

// streamBytes is a power of two above the largest packed history. Taking places modulo it changes none, and spares
// the bounds checks.
const streamBytes = 1 << 14

// bitStream holds a packed history, with room to read or write eight bytes at any place.
type bitStream [streamBytes + 8]byte

// from returns at least 57 bits, from bit at on.
func (s *bitStream) from(at uint) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(s[at/8%streamBytes:])[:]) >> (at % 8)
}

// streamEnd is the number of bits written, and those of them that are in an unfinished byte.
type streamEnd struct {
	at      uint
	pending uint64
}

func (s *bitStream) put(end streamEnd, value uint64, width uint) streamEnd {
	filled := end.at % 8
	word := end.pending | value<<filled
	binary.LittleEndian.PutUint64((*[8]byte)(s[end.at/8%streamBytes:])[:], word)
	return streamEnd{end.at + width, word >> ((filled + width) & 56)}
}
