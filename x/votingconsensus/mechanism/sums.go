package mechanism

import (
	"encoding/binary"
	"math/big"
	"math/bits"
)

// limbs is a stake as four 64-bit digits, lowest first.
type limbs [4]uint64

func limbsOf(stake *big.Int) limbs {
	if stake.IsUint64() {
		return limbs{stake.Uint64()}
	}
	var raw [32]byte
	stake.FillBytes(raw[:])
	var l limbs
	for i := range l {
		l[i] = binary.BigEndian.Uint64(raw[24-8*i:])
	}
	return l
}

type uint128 struct{ hi, lo uint64 }

// sums adds up stake·value for each candidate, exactly and without big integers: each digit of the stake has its own
// row of 128-bit sums. Values are under 2³³, so a row holds 2³¹ ballots.
type sums [len(limbs{})][]uint128

func (s *sums) add(stake *limbs, values []Fixed) {
	for i, digit := range stake {
		if digit == 0 {
			continue
		}
		if s[i] == nil {
			s[i] = make([]uint128, len(values))
		}
		row := s[i][:len(values)]
		for j, value := range values {
			hi, lo := bits.Mul64(digit, uint64(value))
			var carry uint64
			row[j].lo, carry = bits.Add64(row[j].lo, lo, 0)
			row[j].hi, _ = bits.Add64(row[j].hi, hi, carry)
		}
	}
}

// drainInto adds the sums to totals and clears them.
func (s *sums) drainInto(totals []*big.Int) {
	var (
		raw  [16]byte
		part big.Int
	)
	for i, row := range s {
		for j, sum := range row {
			binary.BigEndian.PutUint64(raw[:], sum.hi)
			binary.BigEndian.PutUint64(raw[8:], sum.lo)
			totals[j].Add(totals[j], part.Lsh(part.SetBytes(raw[:]), uint(64*i)))
		}
		s[i] = nil
	}
}
