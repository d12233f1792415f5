package types

import errorsmod "cosmossdk.io/errors"

// The module's errors. Their codes never change.
var (
	ErrInvalidParams    = errorsmod.Register(ModuleName, 2, "invalid params")
	ErrInvalidGenesis   = errorsmod.Register(ModuleName, 3, "invalid genesis")
	ErrNotEnrolled      = errorsmod.Register(ModuleName, 4, "voter not enrolled")
	ErrStakeTooLow      = errorsmod.Register(ModuleName, 5, "stake too low")
	ErrElectorateFull   = errorsmod.Register(ModuleName, 6, "electorate full")
	ErrInvalidVetoes    = errorsmod.Register(ModuleName, 7, "invalid vetoes")
	ErrDelegationLimit  = errorsmod.Register(ModuleName, 8, "too many delegations")
	ErrWrongRound       = errorsmod.Register(ModuleName, 9, "wrong round")
	ErrWrongPhase       = errorsmod.Register(ModuleName, 10, "wrong phase")
	ErrNotYetVoting     = errorsmod.Register(ModuleName, 11, "voter enrolled after the round opened")
	ErrBeliefCount      = errorsmod.Register(ModuleName, 12, "wrong number of beliefs")
	ErrInvalidBelief    = errorsmod.Register(ModuleName, 13, "invalid belief")
	ErrTooManyPicks     = errorsmod.Register(ModuleName, 14, "too many picks")
	ErrRepeatedPick     = errorsmod.Register(ModuleName, 15, "repeated pick")
	ErrUnknownPick      = errorsmod.Register(ModuleName, 16, "unknown pick")
	ErrCommitmentLength = errorsmod.Register(ModuleName, 17, "malformed commitment")
	ErrCommitmentChain  = errorsmod.Register(ModuleName, 18, "commitment for another chain")
	ErrCommitmentRound  = errorsmod.Register(ModuleName, 19, "commitment for another round")
	ErrCommitmentVoter  = errorsmod.Register(ModuleName, 20, "commitment of another voter")
	ErrNoCommitment     = errorsmod.Register(ModuleName, 21, "no commitment")
	ErrSaltLength       = errorsmod.Register(ModuleName, 22, "salt of the wrong length")
	ErrRevealMismatch   = errorsmod.Register(ModuleName, 23, "wrong salt or ballot")
	ErrAlreadyRevealed  = errorsmod.Register(ModuleName, 24, "ballot already revealed")
	ErrNoRewards        = errorsmod.Register(ModuleName, 25, "no rewards")
	ErrInvalidDenoms    = errorsmod.Register(ModuleName, 26, "invalid denoms")
	ErrInvalidStatus    = errorsmod.Register(ModuleName, 27, "invalid status")
	ErrUnknownValidator = errorsmod.Register(ModuleName, 28, "unknown validator")
)
