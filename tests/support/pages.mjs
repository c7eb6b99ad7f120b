// Visiting the pages that Vite serves.

import assert from "node:assert/strict";
import { after } from "node:test";
import { setTimeout } from "node:timers/promises";
import { launchBrowser } from "./browser.mjs";
import { eventually } from "./project.mjs";

/**
 * Vite's settings for serving a folder on a free port of this machine.
 * @param {{root: string}} folder
 * @returns {import("vite").InlineConfig}
 */
export function localConfig({ root }) {
  const address = { host: "127.0.0.1", port: 0 };
  return { root, logLevel: "silent", server: { ...address }, preview: { ...address } };
}

/** Waits until a file can be changed again. Vite drops a change within 50 ms of the last one. */
export function watcherIsReady() {
  return setTimeout(60);
}

/** A tab in Chromium, and what has happened in it since it last opened a page. */
export class Visitor {
  /** @type {string[]} */
  requested = [];

  /** @type {string[]} */
  errors = [];

  loads = 0;

  static async start() {
    const browser = await launchBrowser();
    after(() => browser.close());
    return new Visitor(await browser.newPage());
  }

  /** @param {import("playwright-core").Page} page */
  constructor(page) {
    this.page = page;
    page.on("request", (request) => {
      this.requested.push(request.url());
      if (request.isNavigationRequest()) this.loads++;
    });
    page.on("pageerror", (error) => this.errors.push(error.message));
    page.on("console", (line) => line.type() === "error" && this.errors.push(line.text()));
  }

  /**
   * Opens a dev server's page, and waits until that can be sent updates.
   * @param {import("vite").ViteDevServer | string} server A server, or its URL.
   */
  async open(server) {
    await this.page.goto("about:blank");
    Object.assign(this, { requested: [], errors: [], loads: 0 });
    const isGreeting = (line) => line.text() === "[vite] connected.";
    await Promise.all([
      this.page.waitForEvent("console", { predicate: isGreeting, timeout: 120_000 }),
      this.page.goto(server.resolvedUrls?.local[0] ?? server, { timeout: 120_000 }),
    ]);
  }

  /**
   * Waits for an element to have this text.
   * @param {string} selector
   * @param {string} text
   */
  shows = (selector, text) =>
    eventually(async () => {
      const shown = await this.page.locator(selector).allTextContents();
      assert.deepEqual(shown.slice(0, 1), [text], [shown[0], ...this.errors].join("\n"));
    });
}
