// Uses the types that walletapi.test.js generates from the API's description.

import assert from "node:assert/strict";
import process from "node:process";
import createClient from "openapi-fetch";
import type { components, paths } from "./generated/wallet-api.js";

const [baseUrl, token] = process.argv.slice(2);
const api = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${token}` } });

const body: components["schemas"]["Action"] = {
  payments: [{ to: "carol", amount: "7", reference: "typed" }],
  calls: [{ vault_create: { vault: "typed" } }, { vault_exec: { vault: "typed", program: "", args: ["1.5"] } }],
};
const params = { path: { key: "alice", id: "typed/1" } };
const sent = await api.PUT("/v1/keys/{key}/transactions/{id}", { params, body });
assert.equal(sent.data?.status, "committed", sent.error?.error.message);
assert.equal(sent.data.results?.[1].stack?.[0].scalar, "1.5");
assert.deepEqual((await api.GET("/v1/keys/{key}/transactions/{id}", { params })).data, sent.data);

const history = await api.GET("/v1/keys/{key}/history", { params: { path: { key: "carol" }, query: { limit: 1000 } } });
assert.equal(history.data?.entries.find((entry) => entry.reference === "typed")?.txid, sent.data.txid);

// @ts-expect-error An amount is a string.
const refused = await api.PUT("/v1/keys/{key}/transactions/{id}", { params, body: { payments: [{ to: "carol", amount: 7 }] } });
assert.equal(refused.error?.error.name, "BadRequest");
