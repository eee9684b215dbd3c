// Saves a picture of a page after some keys: picture.js PAGE OUT.png [KEY...]
import { pathToFileURL } from "node:url";

import { launch } from "./browser.js";

const [path, out, ...keys] = process.argv.slice(2);
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
await page.goto(pathToFileURL(path).href);
for (const key of keys) await page.keyboard.press(key);
await page.screenshot({ path: out });
await browser.close();
