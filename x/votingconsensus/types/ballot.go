package types

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"strings"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
)

const (
	commitmentDomain = "votingconsensus/v1/ballot"

	// A commitment is three tags and a hash. The hash alone binds the ballot. The tags let the chain refuse a
	// misplaced commitment at once, and say why, while the voter still has time to send the right one.
	tagBytes        = 8
	commitmentBytes = 3*tagBytes + sha256.Size
)

// Commitment returns the bytes of the [MsgCommitBallot] that this reveal opens. The module's spec lays them out.
func (m *MsgRevealBallot) Commitment(chainID string) []byte {
	var preimage []byte
	number := func(n int) { preimage = binary.BigEndian.AppendUint32(preimage, uint32(n)) }
	text := func(s string) {
		number(len(s))
		preimage = append(preimage, s...)
	}
	text(commitmentDomain)
	text(chainID)
	preimage = binary.BigEndian.AppendUint64(preimage, m.Round)
	text(strings.ToLower(m.Voter))
	for _, list := range [][]string{m.Picks, m.Posterior} {
		number(len(list))
		for _, item := range list {
			text(item)
		}
	}
	text(string(m.Salt))
	hash := sha256.Sum256(preimage)
	return append(commitmentTags(chainID, m.Round, m.Voter), hash[:]...)
}

func commitmentTags(chainID string, round uint64, voter string) []byte {
	chain, who := sha256.Sum256([]byte(chainID)), sha256.Sum256([]byte(strings.ToLower(voter)))
	tags := binary.BigEndian.AppendUint64(chain[:tagBytes], round)
	return append(tags, who[:tagBytes]...)
}

// ValidateCommitment checks that the commitment was made for this chain, round and voter.
func (m *MsgCommitBallot) ValidateCommitment(chainID string) error {
	if len(m.Commitment) != commitmentBytes {
		return ErrCommitmentLength.Wrapf("commitment has %d bytes; it must have %d", len(m.Commitment), commitmentBytes)
	}
	want := commitmentTags(chainID, m.Round, m.Voter)
	differs := func(tag int) bool {
		return !bytes.Equal(m.Commitment[tag*tagBytes:][:tagBytes], want[tag*tagBytes:][:tagBytes])
	}
	switch {
	case differs(0):
		return ErrCommitmentChain.Wrapf("compute the commitment again with chain id %s", chainID)
	case differs(1):
		return ErrCommitmentRound.Wrapf("the commitment is for round %d; compute it again for round %d",
			binary.BigEndian.Uint64(m.Commitment[tagBytes:]), m.Round)
	case differs(2):
		return ErrCommitmentVoter.Wrapf("compute the commitment again with voter %s", m.Voter)
	}
	return nil
}

// ParseBeliefs reads the list in a message's field, which must have one belief from 0 to 1 for each candidate.
func ParseBeliefs(field string, texts []string, candidates int) ([]mechanism.Fixed, error) {
	if len(texts) != candidates {
		return nil, ErrBeliefCount.Wrapf("%s has %d beliefs; it needs one for each of the round's %d candidates, in their order",
			field, len(texts), candidates)
	}
	beliefs := make([]mechanism.Fixed, candidates)
	for j, text := range texts {
		belief, err := mechanism.ParseFixed(text)
		if err != nil {
			return nil, ErrInvalidBelief.Wrapf("%s[%d]: %v", field, j, err)
		}
		if belief < 0 || belief > mechanism.One {
			return nil, ErrInvalidBelief.Wrapf("%s[%d] is %s; it must be from 0 to 1", field, j, text)
		}
		beliefs[j] = belief
	}
	return beliefs, nil
}
