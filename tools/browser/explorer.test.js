import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { startBrowser, startNetwork } from "./harness.js";

/** @typedef {import("playwright-core").Page} Page */

const desktop = { width: 1200, height: 800 };
const phone = { width: 375, height: 740 };
/** @type {import("./harness.js").Network} */
let network;
/** @type {import("playwright-core").Browser} */
let browser;

before(async () => {
  browser = await startBrowser();
  network = await startNetwork();
});
after(() => Promise.all([browser?.close(), network?.stop()]));

/**
 * Opens a page that fails its test on a script error, a dialog, a breach of the
 * content policy or a request to anywhere else.
 * @param {import("node:test").TestContext} t
 * @param {string} path
 * @param {import("playwright-core").BrowserContextOptions} [options]
 * @returns {Promise<Page>}
 */
async function open(t, path, options = {}) {
  const context = await browser.newContext({ baseURL: network.explorer, viewport: desktop, ...options });
  context.setDefaultTimeout(60_000);
  const page = await context.newPage();
  /** @type {string[]} */
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("dialog", (dialog) => { problems.push("a dialog"); dialog.dismiss(); });
  page.on("console", (message) => /Content.Security.Policy/.test(message.text()) && problems.push(message.text()));
  page.on("request", (request) => request.url().startsWith(network.explorer) || problems.push(request.url()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(problems, []);
  });
  await page.goto(path);
  return page;
}

/** @type {(page: Page, text: string | RegExp) => Promise<void>} */
const sees = (page, text) => page.locator("main").getByText(text).first().waitFor();
/** @type {(page: Page, name: string) => Promise<void>} */
const follow = (page, name) => page.getByRole("link", { name, exact: true }).first().click();
/** @type {(page: Page) => Promise<boolean>} */
const overflow = (page) => page.evaluate(() =>
  [document.documentElement, ...document.querySelectorAll(".card")].some((box) => box.scrollWidth > box.clientWidth));

/**
 * @param {string} words part of one of the demo's commands
 * @returns {string} the path of that command's first transaction
 */
function txOf(words) {
  const hash = network.steps.find((step) => step.command.includes(words))?.txs?.[0];
  assert.ok(hash, `the demo sent no transaction with ${words}`);
  return `/tx/${hash}`;
}

/**
 * @param {Page} page
 * @param {string} query
 * @returns {Promise<void>}
 */
async function search(page, query) {
  await page.getByRole("searchbox").fill(query);
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
}

for (const [size, viewport, colorScheme] of /** @type {const} */ ([["desktop", desktop, "light"], ["phone", phone, "dark"]])) {
  test(`every page fits a ${size}, in ${colorScheme}`, async (t) => {
    const page = await open(t, "/", { viewport, colorScheme });
    const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.equal(Number(background.match(/\d+/)?.[0]) > 128, colorScheme === "light");
    for (const [name, path] of Object.entries({
      overview: "/", blocks: "/blocks", block: "/block/2", txs: "/txs", payment: txOf("send"), order: txOf("order.rho"),
      request: txOf("job request"), vaults: "/vaults", vault: "/vault/cafe", slot: "/vault/cafe/slot?id=price",
      entry: "/vault/cafe/entry?name=sell", datasets: "/datasets", dataset: "/dataset/survey", jobs: "/jobs", job: "/job/1",
      deploys: "/deploys", deploy: "/deploy/1", balances: "/balances", redeem: txOf("redeem --pay"), pending: "/job/2",
      policies: "/policies", policy: "/search?q=partners", key: "/search?q=alice", search: "/search?q=1", faucet: "/faucet",
    })) {
      assert.equal((await page.goto(path))?.status(), 200, path);
      if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${size}.png`), fullPage: true });
      assert.equal(await overflow(page), false, `${path} scrolls sideways`);
    }
  });
}

test("a new payment appears without a reload, and opens", async (t) => {
  const page = await open(t, "/");
  const { hash } = await network.quintet("send", "bob", "carol", "777");
  await page.locator(`a[href="/tx/${hash}"]`).click();
  await sees(page, "The amount and asset of 2 new values");
  await page.locator("#gas summary", { hasText: "zkvm" }).click();
  await page.locator("#gas td", { hasText: "zkvm." }).first().waitFor();
  assert.match(await page.locator("#disassembly").innerText(), /cloak:\d+:\d+/);
});

test("links lead from a job to its dataset, and from a deploy to its vault and that one's policy", async (t) => {
  const page = await open(t, "/");
  await follow(page, "Jobs");
  await follow(page, "Job 1");
  await sees(page, "minutes <= 10");
  await sees(page, "answered");
  await follow(page, "survey");
  await sees(page, "cups");
  await page.goto(txOf("order.rho"));
  await sees(page, "the bill is 56000");
  await follow(page, "cafe");
  await follow(page, "price");
  await sees(page, "450");
  await page.goBack();
  await follow(page, "partners");
  await sees(page, "A partner may draw 5,000 at a time");
});

test("markup on the chain stays text", async (t) => {
  const markup = `</code></pre><img src=x onerror=alert(1)><script>alert(2)</script>${"W".repeat(300)}`;
  writeFileSync(join(network.home, "markup.rho"), `new out(\`rho:io:stdout\`) in { out!("${markup}") | @"wall"!("${markup}") }`);
  const { hash } = await network.quintet("rho", "deploy", "markup.rho", "--from", "carol");
  const page = await open(t, "/", { viewport: phone });
  for (const query of [String(hash), "wall", markup]) {
    await search(page, query);
    await sees(page, "<script>alert(2)</script>");
    assert.equal(await page.locator("main img, main script").count(), 0);
    assert.equal(await overflow(page), false);
  }
});

test("the faucet pays from its own form, once, and from no other site", async (t) => {
  const { address } = await network.quintet("key", "new", "newcomer");
  const other = createServer((_, response) => response.setHeader("Content-Type", "text/html").end(
    `<form method=post action=${network.explorer}/faucet><input name=to value=${address}><button>Go</button></form>`));
  await once(other.listen(0, "127.0.0.1"), "listening");
  t.after(() => other.close());
  const { port } = /** @type {import("node:net").AddressInfo} */ (other.address());
  const lured = await browser.newPage();
  await lured.goto(`http://127.0.0.1:${port}`);
  const [refusal] = await Promise.all([lured.waitForResponse("**/faucet"), lured.getByRole("button").click()]);
  assert.equal(refusal.status(), 403);
  await lured.close();

  const page = await open(t, "/faucet");
  await page.getByLabel("An address").fill(String(address));
  await page.getByRole("button").click();
  await sees(page, "Paid 10,000,000 coin");
  await page.getByRole("button").click();
  await sees(page, "try again in");
  assert.deepEqual((await network.quintet("balance", "newcomer")).balances, { coin: "10000000" });
});

test("it carries on without a validator, and says when the chain halts and the testnet ends", async (t) => {
  const page = await open(t, "/");
  process.kill(network.pids[0], "SIGKILL");
  await page.locator(".validators li", { hasText: /validator 0\s+down/ }).waitFor();
  const { hash } = await network.quintet("faucet", "carol");
  await page.locator(`a[href="/tx/${hash}"]`).waitFor();
  process.kill(network.pids[1], "SIGKILL");
  await sees(page, "A block needs more than two thirds");
  await network.stop();
  await page.getByText("The testnet does not answer").waitFor();
});
