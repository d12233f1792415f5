import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";

import { commitment } from "./votingconsensus.js";

test("the commitment matches the spec's test vector", () => {
  const spec = readFileSync(new URL("../../../x/votingconsensus/README.md", import.meta.url), "utf8");
  const vector = JSON.parse(spec.match(/### The commitment.*?```json(.*?)```/s)[1]);
  const computed = commitment(vector.chain_id, { ...vector, salt: Buffer.from(vector.salt, "hex") });
  assert.equal(computed.toString("hex"), vector.commitment);
});
