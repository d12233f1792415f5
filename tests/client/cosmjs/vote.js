// Takes a delegator through one round by hand: enrol, prior, commit, reveal, result, claim.
//
//   KEY=<private key in hex> node vote.js direct|amino [RPC URL] [REST URL]
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

import { Secp256k1Wallet } from "@cosmjs/amino";
import { DirectSecp256k1Wallet } from "@cosmjs/proto-signing";
import { assertIsDeliverTxSuccess, SigningStargateClient } from "@cosmjs/stargate";
import { Comet38Client } from "@cosmjs/tendermint-rpc";

import { aminoTypes, commitment, registry, typeUrl } from "./votingconsensus.js";

const [mode, rpc = "http://127.0.0.1:26657", rest = "http://127.0.0.1:1317"] = process.argv.slice(2);
// CosmJS signs in amino-JSON mode when the wallet has no direct mode, as with a Ledger.
const Wallet = { direct: DirectSecp256k1Wallet, amino: Secp256k1Wallet }[mode];
if (!Wallet || !/^[0-9a-f]{64}$/i.test(process.env.KEY)) {
  console.error("usage: KEY=<private key, 64 hex digits> node vote.js direct|amino [RPC URL] [REST URL]");
  process.exit(2);
}

async function get(path) {
  const response = await fetch(rest + path);
  const body = await response.json();
  if (!response.ok) throw new Error(`${path}: ${body.message}`);
  return body;
}
const query = (path) => get(`/votingconsensus/v1/${path}`);

// until waits for the state of the round to pass a test. Its phase is the one that the next block is in.
async function until(test) {
  for (; ; await sleep(200)) {
    const now = await query("round");
    if (!now.round.params.enabled && now.round.number !== "0") throw new Error("elections are disabled");
    if (test(now)) return now;
  }
}

const wallet = await Wallet.fromKey(Buffer.from(process.env.KEY, "hex"), (await get("/cosmos/auth/v1beta1/bech32")).bech32_prefix);
const [{ address: voter }] = await wallet.getAccounts();
const comet = await Comet38Client.connect(rpc);
const client = await SigningStargateClient.createWithSigner(comet, wallet, { registry, aminoTypes, broadcastPollIntervalMs: 200 });

async function send(name, fields) {
  const fee = { amount: [], gas: "500000" }; // A local network takes no fee.
  const result = await client.signAndBroadcast(voter, [{ typeUrl: typeUrl(name), value: { voter, ...fields } }], fee);
  assertIsDeliverTxSuccess(result);
  console.log(`${name}: ${result.transactionHash} at height ${result.height}, ${result.gasUsed} gas`);
}

// She votes from the round after the one in which she enrols.
await send("MsgEnrol", { vetoes: [] });
const enrolled = await query("round");
const { number: round, params } = (await until((now) => +now.round.number > +enrolled.round.number && now.round.phase === "PHASE_PRIOR")).round;
const after = (deadline) => until((now) => now.round.number !== round || +now.height >= +now[deadline]);

// She picks the most available candidates. Her beliefs follow the order of the pool.
const { candidates } = await query("candidates?pagination.limit=512");
const picks = candidates.toSorted((a, b) => b.availability - a.availability).slice(0, params.seats).map((c) => c.operator_address);
const beliefs = (picked, other) => candidates.map((c) => (picks.includes(c.operator_address) ? picked : other));
await send("MsgPublishPrior", { round, prior: beliefs("0.75", "0.25") });

// A wallet saves the ballot before it commits. Without the salt she cannot reveal, and casts no vote.
const ballot = { voter, round, picks, posterior: beliefs("0.875", "0.125"), salt: randomBytes(32) };
await after("prior_end_height");
await send("MsgCommitBallot", { round, commitment: commitment(await client.getChainId(), ballot) });
await after("commit_end_height");
await send("MsgRevealBallot", ballot);

// A round's rewards are split when the next one opens.
await until((now) => now.round.number !== round);
const { result } = await query(`results/${round}`);
console.log(`round ${round} elected`, result.ranking.filter((p) => p.elected).map((p) => p.operator_address));
const { rewards } = await query(`voters/${voter}/rewards`);
console.log("rewards", rewards);
if (rewards.length > 0) await send("MsgClaimRewards", { denoms: [] });
