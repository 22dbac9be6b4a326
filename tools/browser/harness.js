// @ts-check
// Starts what the tests need: the demo's network, and a browser.

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { chromium } from "playwright-core";

/**
 * @typedef {{command: string, txs?: string[]}} Step
 * @typedef {object} Network
 * @property {string} home
 * @property {string} explorer
 * @property {number[]} pids
 * @property {Step[]} steps
 * @property {(...args: string[]) => Promise<Record<string, unknown>>} quintet runs a command in the home
 * @property {() => Promise<void>} stop
 */

/** @returns {Promise<Network>} the demo's chain, once its story is told */
export async function startNetwork() {
  const binary = process.env.QUINTET_BINARY;
  if (!binary) throw new Error("set QUINTET_BINARY, or run 'make test-browser'");
  const scratch = mkdtempSync(join(tmpdir(), "quintet-browser-"));
  const demo = spawn(binary, ["demo", "--keep", "--json"], { env: { ...process.env, TMPDIR: scratch } });
  const closed = once(demo, "close");
  let narration = "";
  demo.stderr.on("data", (text) => { narration += text; });
  /** @type {Network["stop"]} */
  const stop = async () => {
    demo.kill("SIGINT");
    await closed;
    rmSync(scratch, { recursive: true, force: true });
  };
  for await (const line of createInterface(demo.stdout)) {
    const result = JSON.parse(line);
    /** @type {Network["quintet"]} */
    const quintet = async (...args) => {
      const env = { ...process.env, QUINTET_HOME: result.home, QUINTET_NODE: "" };
      return JSON.parse((await promisify(execFile)(binary, [...args, "--json"], { cwd: result.home, env })).stdout);
    };
    return { ...result, quintet, stop };
  }
  await stop();
  throw new Error(`the demo failed:\n${narration}`);
}

/** @returns {Promise<import("playwright-core").Browser>} */
export function startBrowser() {
  const executablePath = process.env.CHROMIUM ?? (process.env.PATH ?? "").split(delimiter)
    .flatMap((dir) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(dir, name)))
    .find(existsSync);
  if (!executablePath) throw new Error("no chromium is on PATH; install it, or set CHROMIUM");
  return chromium.launch({
    executablePath,
    chromiumSandbox: process.getuid?.() !== 0, // the sandbox refuses to run as root
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
  });
}
