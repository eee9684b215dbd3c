import { execFileSync } from "node:child_process";

import { chromium } from "playwright-core";

/** Starts the browser that CHROMIUM names, or else the `chromium` on the PATH. */
export function launch() {
  const onPath = () => execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath() });
}
