// Helpers for the browser tests and the page's benchmark: they run the `lapstrake` command, launch
// Chromium and serve static files.

import { execFile } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import { chromium } from "playwright-core";

const COMMAND =
  process.env.LAPSTRAKE_CLI ?? fileURLToPath(new URL("../../target/debug/lapstrake", import.meta.url));
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };
/**
 * Chromium features to turn off, so that a new window starts one process instead of four. This list
 * replaces the one that Playwright passes.
 */
const UNUSED_FEATURES = [
  "DestroyProfileOnBrowserClose",
  "GlobalMediaControls",
  "HttpsUpgrades",
  "LensOverlay",
  "MediaRouter",
  "PaintHolding",
  "RenderDocument",
  "SpareRendererForSitePerProcess",
  "Translate",
  "WebUIOmniboxAimPopup",
  "WebUIOmniboxPopup",
];

/** Runs `lapstrake listen` in a folder, and returns what it prints. */
export async function listen(folder, ...args) {
  const env = { ...process.env, LAPSTRAKE_PRESETS: path.join(folder, "no-presets") };
  return (await promisify(execFile)(COMMAND, ["listen", ...args], { cwd: folder, env })).stdout;
}

/** Writes stereo noise as a WAV file of 16 bits. */
export function writeNoise(file, { seconds, rate }) {
  const data = Buffer.alloc(4 * Math.round(seconds * rate));
  for (let at = 0, state = rate; at < data.length; at += 2) {
    state = (state * 48271) % 2147483647;
    data.writeInt16LE((state % 8192) - 4096, at);
  }
  const header = Buffer.from("RIFF....WAVEfmt \x10\0\0\0\x01\0\x02\0........\x04\0\x10\0data....");
  header.writeUInt32LE(36 + data.length, 4);
  header.writeUInt32LE(rate, 24);
  header.writeUInt32LE(4 * rate, 28);
  header.writeUInt32LE(data.length, 40);
  fs.writeFileSync(file, Buffer.concat([header, data]));
}

/** Starts the Chromium that `LAPSTRAKE_CHROMIUM` names, or else the one on the path. */
export function launchBrowser() {
  const onPath = process.env.PATH.split(path.delimiter).map((dir) => path.join(dir, "chromium"));
  const executablePath = process.env.LAPSTRAKE_CHROMIUM ?? onPath.find(fs.existsSync);
  if (!executablePath) throw new Error("Install chromium, or name one in LAPSTRAKE_CHROMIUM.");
  return chromium.launch({
    executablePath,
    // Chromium refuses to start as root with its sandbox.
    chromiumSandbox: process.getuid?.() !== 0,
    args: [
      // A long audio buffer lowers the CPU load, and is typical of a phone.
      "--audio-buffer-size=2048",
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      `--disable-features=${UNUSED_FEATURES.join(",")}`,
    ],
  });
}

/** Serves a folder on loopback, and records the path of every request. */
export async function serve(root) {
  const requests = [];
  const server = http.createServer((request, response) => {
    const wanted = decodeURIComponent(new URL(request.url, "http://127.0.0.1").pathname);
    requests.push(wanted);
    const file = path.join(root, wanted.endsWith("/") ? `${wanted}index.html` : wanted);
    if (!file.startsWith(root) || !fs.statSync(file, { throwIfNoEntry: false })?.isFile()) {
      response.writeHead(404).end();
      return;
    }
    response.writeHead(200, { "content-type": TYPES[path.extname(file)] ?? "text/plain" });
    if (request.method === "HEAD") response.end();
    else fs.createReadStream(file).pipe(response);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => server.close().closeAllConnections();
  return { origin: `http://127.0.0.1:${server.address().port}`, requests, close };
}

/**
 * Counts the sounds and bytes in all the AudioBuffers that survive a garbage collection in the
 * page.
 */
export async function heldAudio(page) {
  const devtools = await page.context().newCDPSession(page);
  const evaluated = await devtools.send("Runtime.evaluate", { expression: "AudioBuffer.prototype" });
  await devtools.send("HeapProfiler.collectGarbage");
  const prototypeObjectId = evaluated.result.objectId;
  const { objects } = await devtools.send("Runtime.queryObjects", { prototypeObjectId });
  const { result } = await devtools.send("Runtime.callFunctionOn", {
    objectId: objects.objectId,
    // The only mono buffer is the player's gain envelope, which is not a sound.
    functionDeclaration: `function () {
      const sounds = this.filter((buffer) => buffer.numberOfChannels > 1);
      const bytes = this.reduce((sum, one) => sum + 4 * one.length * one.numberOfChannels, 0);
      return { sounds: sounds.length, bytes };
    }`,
    returnByValue: true,
  });
  await devtools.detach();
  return result.value;
}
