package mechanism

import (
	"math/big"
	"math/bits"
)

// Share is a part of a whole, in units of 2⁻⁶². All arithmetic on shares rounds down, so parts never exceed their whole.
type Share uint64

const (
	shareBits        = 62
	wholeShare Share = 1 << shareBits
)

// Of returns the share of an amount, rounded down.
func (s Share) Of(amount *big.Int) *big.Int {
	part := new(big.Int).SetUint64(uint64(s))
	return part.Rsh(part.Mul(part, amount), shareBits)
}

func (s Share) of(amount uint64) uint64 {
	hi, lo := bits.Mul64(uint64(s), amount)
	return hi<<(64-shareBits) | lo>>shareBits
}

// scaled is top·2^shift: the leading 64 bits of a number of any size. With it, dividing a weight by a sum of weights
// takes two multiplications.
type scaled struct {
	top   uint64
	shift int
}

func scaledOf(n *big.Int) scaled {
	shift := n.BitLen() - 64
	if shift <= 0 {
		return scaled{n.Uint64() << -shift, shift}
	}
	return scaled{new(big.Int).Rsh(n, uint(shift)).Uint64(), shift}
}

// inverse returns wholeShare/n for a positive n.
func inverse(n *big.Int) scaled {
	extra := n.BitLen() + 64
	q := new(big.Int).Lsh(big.NewInt(1), uint(extra))
	s := scaledOf(q.Quo(q, n))
	s.shift += shareBits - extra
	return s
}

// times returns a·b·factor, which must be at most wholeShare.
func (a scaled) times(b scaled, factor uint64) Share {
	top, _ := bits.Mul64(a.top, b.top)
	hi, lo := bits.Mul64(top, factor)
	shift := uint(max(0, -(a.shift + b.shift + 64)))
	if shift >= 64 {
		return Share(hi >> (shift - 64))
	}
	return Share(hi<<(64-shift) | lo>>shift)
}
