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
	if f < 16*step {
		return uint64(f) / uint64(step)
	}
	return uint64(f+step/2) / uint64(step)
}

// columns returns an entry as four small whole numbers. It stores what a sum lacks to Picks, which is often nothing.
func (e *Entry) columns() (picks, lost, unshared, profit uint64) {
	picks = steps(e.Picks, fineStep)
	lost = min(picks, steps(max(0, e.Picks-e.WinningPicks), fineStep))
	unshared = steps(max(0, e.Picks-e.SharedPicks), coarseStep)
	if e.Profit >= 0 {
		return picks, lost, unshared, steps(e.Profit, fineStep) << 1
	}
	return picks, lost, unshared, max(1, steps(-e.Profit, fineStep)<<1) - 1
}

func (e *Entry) setColumns(picks, lost, unshared, profit uint64) {
	e.Picks = Fixed(picks) * fineStep
	e.WinningPicks = e.Picks - Fixed(lost)*fineStep
	e.SharedPicks = max(0, e.Picks-Fixed(unshared)*coarseStep)
	e.Profit = (Fixed(profit>>1) ^ -Fixed(profit&1)) * fineStep
}

// Pack rounds h in place to what [History.Unpack] will read, and returns it in about ten bytes an entry.
//
// The format is the number of entries (two bytes, little-endian), the bit width of each of four columns (a byte
// each), and then every entry's columns as one little-endian bit stream.
func (h History) Pack() []byte {
	var (
		rows [MaxCandidates][4]uint64
		seen [4]uint64
	)
	for j := range h {
		a, b, c, d := h[j].columns()
		h[j].setColumns(a, b, c, d)
		rows[j] = [4]uint64{a, b, c, d}
		seen = [4]uint64{seen[0] | a, seen[1] | b, seen[2] | c, seen[3] | d}
	}
	var widths [4]uint
	for c := range widths {
		widths[c] = uint(bits.Len64(seen[c]))
	}
	size := packedSize(len(h), widths)
	data := make([]byte, size+8)
	binary.LittleEndian.PutUint16(data, uint16(len(h)))
	for c, width := range widths {
		data[2+c] = byte(width)
	}
	at, pending, filled := uint(packedHeader), uint64(0), uint(0)
	for j := range h {
		for c, value := range &rows[j] {
			pending |= value << (filled & 63)
			filled += widths[c]
			binary.LittleEndian.PutUint64(data[at:], pending)
			at += filled / 8
			pending >>= filled & 56
			filled %= 8
		}
	}
	return data[:size]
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
	at := uint(8 * packedHeader)
	for j := range *h {
		picks := field(data, at, w[0])
		lost := field(data, at+w[0], w[1])
		at += w[0] + w[1]
		(*h)[j].setColumns(picks, min(lost, picks), field(data, at, w[2]), field(data, at+w[2], w[3]))
		at += w[2] + w[3]
	}
	return nil
}

func packedSize(entries int, widths [4]uint) int {
	return packedHeader + (entries*int(widths[0]+widths[1]+widths[2]+widths[3])+7)/8
}

// field returns the width bits of data that start at bit at.
func field(data []byte, at, width uint) uint64 {
	rest := data[at/8:]
	if len(rest) < 8 {
		var padded [8]byte
		copy(padded[:], rest)
		rest = padded[:]
	}
	return binary.LittleEndian.Uint64(rest) >> (at % 8) & (1<<(width&63) - 1)
}
