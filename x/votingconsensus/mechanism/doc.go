// Package mechanism is the election as pure integer arithmetic. The chain, its CLI and votelab all run it.
//
// Candidates are numbered from 0 in the order of their tokens, and every tie goes to the lower number.
// One round takes three steps:
//
//   - A [Round], made from the candidates' [Record]s, turns each voter's [History] into her standing [Ballot].
//   - A [Count] reads all ballots two or three times, in any order and in pages of any size, and ranks the
//     candidates.
//   - A [Settlement], made once the winners have served, moves records and histories on by one round.
//
// No type here is safe for concurrent use.
package mechanism
