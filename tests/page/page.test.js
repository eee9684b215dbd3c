// Drives exported pages in headless Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { browser, folder, program } from "./setup.js";

const run = (...words) => execFileSync(program, words, { encoding: "utf8", maxBuffer: 1 << 28 });
const samples = ["old.rs", "new.rs"].map((name) => `../../assets/samples/${name}`);

const lines = (step) => Array.from({ length: 3000 }, (_, line) => `line ${line} is ${line % step ? "kept" : "edited"}\n`).join("");

function file(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** `problems` collects errors, dialogs and any request for another file. */
async function open(words, options = {}) {
  const path = join(folder, "page.html");
  run(...words, "--html", path);
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options });
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => problems.push(message.text()));
  page.on("dialog", (dialog) => problems.push(dialog.message()));
  await page.goto(pathToFileURL(path).href);
  page.on("request", (request) => problems.push(request.url()));
  const text = (id) => page.locator(`#${id}`).textContent();
  const press = (key) => page.keyboard.press(key);
  return { page, problems, text, press };
}

test("the keys step through the same sentences that trace prints", async () => {
  const words = ["trace", ...samples, "--algorithm", "vt", "--set", "symbol=text"];
  const steps = run(...words, "--json").trim().split("\n").map((line) => JSON.parse(line));
  const { problems, text, press } = await open(words);
  for (const step of steps) {
    assert.equal(await text("sentence"), step.text);
    if (step.kind === "vt-decode") assert.match(await text("picture"), /syndrome \d+.*weight/s);
    await press("ArrowRight");
  }
  await press("Home");
  assert.match(await text("place"), /step 1 of/);
  assert.deepEqual(problems, []);
});

test("it plays, scrubs, and changes its theme", async () => {
  const { page, text, press } = await open(["trace", ...samples], { colorScheme: "dark" });
  await page.clock.install();
  await press(" ");
  await page.clock.runFor(3100);
  await press(" ");
  assert.match(await text("place"), /step 4 of/);
  await page.locator("#scrub").fill("9");
  assert.match(await text("place"), /step 10 of/);
  const paper = () => page.evaluate(() => getComputedStyle(document.querySelector("#picture span")).backgroundColor);
  assert.equal(await paper(), "rgb(22, 24, 29)");
  await press("t");
  assert.equal(await paper(), "rgb(255, 255, 255)");
  await press("?");
  assert.match(await page.locator("dialog[open]").innerText(), /syndrome/);
});

test("a lesson asks before it tells, and fits a projector", async () => {
  for (const name of run("learn").match(/^ {2}\S+/gm).map((line) => line.trim())) {
    const { page, problems, text, press } = await open(["learn", name]);
    let [questions, place] = [0, ""];
    while (place !== (place = await page.locator("#scrub").inputValue())) {
      assert.ok(await page.evaluate(() => document.documentElement.scrollHeight <= innerHeight), `${name} at ${place}`);
      const isAsking = (await text("choices")) !== "";
      await press(isAsking ? "2" : "n");
      if (isAsking) assert.match(await text("note"), /^(Right\.|The answer is: )/);
      questions += Number(isAsking);
    }
    assert.deepEqual([name, questions, problems], [name, 1, []]);
    await page.close();
  }
});

test("what is in the files and their names stays text", async () => {
  const markup = "</script><img src=x onerror=alert(1)><!-- /* script */ \u2028\u001b[2J 漢字 & the rest of the line\n";
  const { page, problems, text, press } = await open(["trace", file("<b>old", "plain\n"), file("new", markup)]);
  await press("End");
  assert.match(await text("picture"), /<\/script><img src=x onerror=alert\(1\)>/);
  assert.equal(await page.title(), "<b>old → new");
  assert.deepEqual([await page.locator("img, b").count(), problems], [0, []]);
});

test("a long run says which steps it kept", async () => {
  const { text, press } = await open(["trace", file("old", lines(5)), file("new", lines(7))]);
  const [, count] = (await text("kept")).match(/^This page keeps [\d,]+ of the run's ([\d,]+) steps: 1 to 500, /);
  await press("End");
  assert.match(await text("place"), new RegExp(`step ${count} of ${count}`));
});
