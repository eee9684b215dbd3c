// Opens the report of `size --html` in headless Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { browser, folder, program } from "./setup.js";

test("tiles are as large as their costs, and names stay text", async () => {
  const name = `"><img src=x onerror=alert(1)>&amp;`;
  const [old, next, path] = ["old", "new", "size.html"].map((own) => join(folder, own));
  [old, next].forEach((release) => mkdirSync(release));
  writeFileSync(join(next, "large"), randomBytes(30000));
  writeFileSync(join(next, name), `<script>alert(2)</script>${randomBytes(10000).toString("hex")}\n`);
  execFileSync(program, ["size", old, next, "--budget", "1MB", "--html", path]);

  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  const requests = [];
  await page.goto(pathToFileURL(path).href);
  page.on("request", (request) => requests.push(request.url()));
  const tiles = page.locator(".map > .tile");
  const area = async (index) => {
    const box = await tiles.nth(index).boundingBox();
    return box ? box.width * box.height : 0;
  };
  const ratio = (await area(0)) / (await area(1));
  assert.ok(ratio > 2.4 && ratio < 3.2, `${ratio}`);
  assert.ok((await tiles.nth(1).getAttribute("title"))?.startsWith(`${name} · `));

  const line = page.locator(".parts p", { hasText: "<script>alert(2)</script>" });
  assert.equal(await line.isVisible(), false);
  await page.locator("summary", { hasText: name }).press("Enter");
  assert.equal(await line.isVisible(), true);
  assert.match((await page.locator("table").textContent()) ?? "", /to spare[^]*full download/);
  assert.deepEqual([await page.locator("img, script").count(), requests], [0, []]);
});
