// A shop that gives an order its own address, and waits until it is paid.
// It follows the wallet API's stream of events, and needs only Node.js 20.
//
//   node shop.mjs ORDER PRICE
//
// It uses the key bob of a running testnet, unless SHOP_KEY, QUINTET_WALLET_API
// and QUINTET_WALLET_TOKEN say otherwise. A token with the scope read will do.

import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";

/** @typedef {{direction: string, asset: string, amount: string, reference: string, height: number, cursor: string}} Entry */

/** @returns {{url: string, token: string}} */
function findAPI() {
  const { QUINTET_WALLET_API: url, QUINTET_WALLET_TOKEN: token, QUINTET_HOME: home } = process.env;
  if (url && token) return { url, token };
  if (url || token) throw new Error("set both QUINTET_WALLET_API and QUINTET_WALLET_TOKEN, or neither");
  const testnet = JSON.parse(readFileSync(join(home || join(homedir(), ".quintet"), "testnet.json"), "utf8"));
  return { url: testnet.wallet_api, token: readFileSync(testnet.wallet_token, "utf8").trim() };
}

/**
 * @param {string} path under the shop's key
 * @param {Record<string, string>} query
 * @returns {Promise<Response>}
 */
async function get(path, query) {
  const { url, token } = findAPI();
  const key = encodeURIComponent(process.env.SHOP_KEY ?? "bob");
  const response = await fetch(`${url}/v1/keys/${key}/${path}?${new URLSearchParams(query)}`, {
    headers: { Authorization: `Bearer ${token}` },
  });
  if (!response.ok && response.status !== 503) throw new Error(await response.text());
  return response;
}

/**
 * Yields the whole history and then each new entry, and resumes if the stream breaks.
 * @returns {AsyncGenerator<Entry>}
 */
async function* follow() {
  for (let after = ""; ; await sleep(1000)) {
    try {
      const { body } = await get("history/events", { after });
      let unread = "";
      for await (const text of body?.pipeThrough(new TextDecoderStream()) ?? []) {
        const events = (unread + text).split("\n\n");
        unread = events.pop() ?? "";
        for (const event of events) {
          const fields = new Map(event.split("\n").map((line) => [line.split(":")[0], line.slice(line.indexOf(":") + 2)]));
          if (fields.get("event") === "gap") console.error(`pruned blocks may hold payments: ${fields.get("data")}`);
          if (fields.get("event") !== "entry") continue;
          /** @type {Entry} */
          const entry = JSON.parse(fields.get("data") ?? "");
          after = entry.cursor;
          yield entry;
        }
      }
    } catch (error) {
      if (!(error instanceof TypeError)) throw error; // fetch reports a lost connection so
    }
  }
}

/**
 * @param {string} order
 * @param {bigint} price
 */
async function sell(order, price) {
  const { address } = /** @type {{address: string}} */ (await (await get("address", { reference: order })).json());
  console.log(`pay ${price} coin to ${address}`);
  let paid = 0n;
  for await (const entry of follow()) {
    // Anyone can send any asset under any reference, so check all of them.
    if (entry.direction !== "in" || entry.asset !== "coin" || entry.reference !== order) continue;
    paid += BigInt(entry.amount);
    if (paid >= price) return console.log(`${JSON.stringify(order)} is paid: ${paid} coin by block ${entry.height}`);
  }
}

const [order, price, ...rest] = process.argv.slice(2);
try {
  if (!order || !/^\d+$/.test(price ?? "") || rest.length > 0) throw new Error("usage: node shop.mjs ORDER PRICE");
  await sell(order, BigInt(price));
} catch (error) {
  console.error(`shop: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
