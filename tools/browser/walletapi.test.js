// Runs the shop examples and a generated client against 'quintet serve' on a
// testnet. QUINTET_BINARY names the binary.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));
const binary = process.env.QUINTET_BINARY ?? "quintet";
const home = mkdtempSync(join(tmpdir(), "quintet-wallet-api-"));
const env = { ...process.env, QUINTET_HOME: home, QUINTET_NODE: "", QUINTET_WALLET_API: "", QUINTET_WALLET_TOKEN: "" };
const patience = { timeout: 180_000 };

/** @type {{stop: () => Promise<unknown>}[]} */
const children = [];
/** @type {{wallet_api: string, wallet_token: string}} */
let testnet;

/**
 * @param {string[]} argv
 * @param {Record<string, string>} [settings]
 */
function start([command, ...args], settings) {
  const child = spawn(command, args, { cwd: here, env: { ...env, ...settings }, stdio: ["ignore", "pipe", "inherit"] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const exited = once(child, "exit");
  children.push({ stop: () => (child.kill("SIGINT"), exited) });
  return { exited, line: async () => String((await lines.next()).value) };
}

/** @param {string[]} argv */
function run([command, ...args]) {
  return execFileSync(command, args, { cwd: here, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
}

before(async () => {
  testnet = JSON.parse(await start([binary, "testnet", "--validators", "1", "--base-port", "0", "--json"]).line());
}, patience);

after(async () => {
  for (const child of children.reverse()) await child.stop();
  rmSync(home, { recursive: true });
});

for (const [interpreter, file] of [["node", "shop.mjs"], ["python3", "shop.py"]]) {
  const shop = [interpreter, join("../../examples/shop", file)];

  test(`${file} sees its order paid, and no other`, patience, async () => {
    const order = `${file} #1 & "<b>"`;
    const till = start([...shop, order, "250"]);
    const address = (await till.line()).replace("pay 250 coin to ", "");
    run([binary, "send", "alice", "bob", "1000"]);
    run([binary, "asset", "issue", "fake", "1000", "--from", "alice", "--to", address]);
    run([binary, "send", "alice", address, "200"]);
    const { height } = JSON.parse(run([binary, "send", "alice", address, "50", "--json"]));
    assert.equal(await till.line(), `${JSON.stringify(order)} is paid: 250 coin by block ${height}`);
    assert.deepEqual(await till.exited, [0, null]);
  });

  test(`${file} needs only to read, from a server of its own`, patience, async () => {
    const token = run([binary, "token", "new", interpreter, "--key", "carol"]);
    const server = JSON.parse(await start([binary, "serve", "--listen", "127.0.0.1:0", "--json"]).line());
    const till = start([...shop, file, "3"], { SHOP_KEY: "carol", QUINTET_WALLET_API: server.wallet_api, QUINTET_WALLET_TOKEN: token });
    run([binary, "send", "alice", (await till.line()).replace("pay 3 coin to ", ""), "3"]);
    assert.match(await till.line(), /is paid: 3 coin/);
  });
}

test("a TypeScript client generated from the description compiles and pays", patience, () => {
  run(["node_modules/.bin/openapi-typescript", `${testnet.wallet_api}/v1/openapi.json`, "--output", "generated/wallet-api.d.ts"]);
  const options = "--strict --skipLibCheck --target es2023 --module nodenext --types node --outDir generated";
  execFileSync("node_modules/.bin/tsc", [...options.split(" "), "wallet-client.ts"], { cwd: here, stdio: "inherit" });
  run(["node", "generated/wallet-client.js", testnet.wallet_api, readFileSync(testnet.wallet_token, "utf8").trim()]);
});
