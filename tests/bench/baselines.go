//go:build bench

package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"time"

	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"

	"github.com/votingconsensus/votingconsensus/testutil"
)

const (
	recordBytes = 1800
	// setupPerBlock is how many messages or records go in a block that is not timed.
	setupPerBlock = 1000
	idleBlocks    = 300
)

// idle measures empty blocks.
func (n *node) idle() usage {
	return n.measure(func(u *usage) {
		for range idleBlocks {
			u.add(n.block(nil))
		}
	})
}

// loadRecords gives each voter a record in the floor's store. Its bytes are random, since a history does not compress.
func (n *node) loadRecords() {
	for voters := range slices.Chunk(n.people.voters, setupPerBlock) {
		records := n.Ctx().KVStore(n.records)
		for _, v := range voters {
			records.Set(v.Address, must(randomRecord(v.Address)))
		}
		n.block(nil)
	}
}

func randomRecord(seed []byte) ([]byte, error) {
	record := make([]byte, recordBytes)
	_, err := rand.NewChaCha8(sha256.Sum256(seed)).Read(record)
	return record, err
}

// floor measures reading and rewriting every record, a page in each block.
func (n *node) floor() usage {
	return n.measure(func(u *usage) {
		var next []byte
		for range (len(n.people.voters) + n.page - 1) / n.page {
			u.add(n.block(func() { next = n.rewritePage(next) }))
		}
		if next != nil {
			fail("the floor left records unread")
		}
	})
}

// rewritePage returns the key at which the next page starts, or nil after the last.
func (n *node) rewritePage(start []byte) (next []byte) {
	records := n.Ctx().KVStore(n.records)
	keys, values := make([][]byte, 0, n.page), make([][]byte, 0, n.page)
	iter := records.Iterator(start, nil)
	for ; iter.Valid() && len(keys) < n.page; iter.Next() {
		keys, values = append(keys, iter.Key()), append(values, bytes.Clone(iter.Value()))
	}
	if iter.Valid() {
		next = bytes.Clone(iter.Key())
	}
	check(iter.Close())
	for i, key := range keys {
		binary.BigEndian.PutUint64(values[i], uint64(n.Height()))
		records.Set(key, values[i])
	}
	return next
}

// govTally has every voter vote on a proposal, and returns the time of the block in which x/gov tallies them.
func (n *node) govTally() time.Duration {
	gov, proposer := n.app.GovKeeper, n.people.operators[0]
	params, id := must(gov.Params.Get(n.Ctx())), must(gov.ProposalID.Peek(n.Ctx()))
	n.MustExec(must(govv1.NewMsgSubmitProposal(nil, params.MinDeposit, proposer.Address.String(), "text", "Title", "Summary", false)))
	for voters := range slices.Chunk(n.people.voters, setupPerBlock) {
		for _, v := range voters {
			n.MustExec(govv1.NewMsgVote(v.Address, id, govv1.OptionYes, ""))
		}
		n.block(nil)
	}
	n.AdvanceTime(*params.VotingPeriod)
	tally := n.measure(func(u *usage) { u.add(n.block(nil)) })
	if status := must(gov.Proposals.Get(n.Ctx(), id)).Status; status != govv1.StatusPassed {
		fail("x/gov did not tally the votes: the proposal is in %s", status)
	}
	return tally.wall
}

// bond makes these the validators of a chain without the module, by leaving no others in x/staking's power index.
func (n *node) bond(signers []testutil.Signer) {
	ctx, staking := n.Ctx(), n.app.StakingKeeper
	for _, operator := range n.people.operators {
		if !slices.ContainsFunc(signers, func(s testutil.Signer) bool { return s.Operator.Equals(operator.ValAddress()) }) {
			check(staking.DeleteValidatorByPowerIndex(ctx, must(staking.GetValidator(ctx, operator.ValAddress()))))
		}
	}
}

// compareIdle returns the time of an empty block with the module and without, on the same validators. The chains take
// turns of a few blocks, so that a change in the machine's speed falls on both, and the median turn counts.
func compareIdle(elected, plain *node) (with, without time.Duration) {
	const turn = 10
	// Unbonding puts a validator back in the index, so one trimming is not enough.
	trim := func() { plain.bond(elected.Signers()) }
	var turns [2][]time.Duration
	for range 2 * turn {
		plain.block(trim)
	}
	sameOperator := func(a, b testutil.Signer) bool { return a.Operator.Equals(b.Operator) }
	if len(elected.Signers()) != seats || !slices.EqualFunc(elected.Signers(), plain.Signers(), sameOperator) {
		fail("the chains have %d and %d validators, and they must be the same %d", len(elected.Signers()), len(plain.Signers()), seats)
	}
	elected.awaitCompaction()
	for range idleBlocks / turn {
		for i, n := range []*node{elected, plain} {
			var u usage
			for range turn {
				u.add(n.block(nil))
			}
			turns[i] = append(turns[i], u.wall/turn)
		}
	}
	return median(turns[0]), median(turns[1])
}
