// What each file of tests starts from. DELTAVIEW names the program.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";

import { launch } from "./browser.js";

export const program = process.env.DELTAVIEW ?? "../../target/debug/deltaview";
export const browser = await launch();
export const folder = mkdtempSync(join(tmpdir(), "deltaview-page-"));
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});
