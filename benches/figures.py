#!/usr/bin/env python3
"""Runs every benchmark, and writes their tables into docs/figures.md: figures.py [--fill]

It fetches what it lacks into target/, and needs the programs that docs/figures.md lists. Each benchmark's output is kept
in target/figures/. With --fill nothing runs, and the page is filled from what was kept.
On the page, a line `<!-- patches 2 -->` stands above the second block that the benchmark `patches` prints.
"""

import os
import platform
import re
import shutil
import subprocess
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE, TARGET = ROOT / "docs/figures.md", ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
KEPT, CLONES, CASES = TARGET / "figures", TARGET / "clones", TARGET / "cases"
PAIRS = Path(os.environ.get("DELTAVIEW_PAIRS", TARGET / "pairs"))

REPOSITORIES = [
    "clap-rs/clap", "pallets/flask", "mochajs/mocha", "pytest-dev/pytest",
    "redis/redis", "rust-lang/reference", "psf/requests", "sphinx-doc/sphinx",
]
VERSIONS = ["git --version", "delta --version", "difft --version", "mergiraf --version", "rsync --version",
            "zstd --version", "xdelta3 -V", "rustc --version"]
CARGO_BENCHES = ["viewer", "reading", "overview", "versions", "merge_screen", "sizes", "stepper", "patches", "packages",
                 "synthetic", "tenfold", "algorithms", "scaling", "edit_logs", "sync", "decoded_runs", "vt_tables"]
ARGUMENTS = {
    "reading": [CLONES / name for name in ("flask", "redis")],
    "decoded_runs": [CASES / name for name in ("flask", "pytest", "redis", "requests")],
}


def output(*words: str | Path) -> str:
    environment = {**os.environ, "DELTAVIEW_PAIRS": str(PAIRS)}
    return subprocess.run(words, cwd=ROOT, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def prepare() -> None:
    if missing := [name for name in [line.split()[0] for line in VERSIONS] + ["bsdiff"] if not shutil.which(name)]:
        sys.exit(f"These programs are not on the PATH: {', '.join(missing)}")
    output("python3", "-c", "import hdiffpatch, numpy")
    output("benches/fetch-pairs.py", PAIRS)
    if not (PAIRS / "packed-squashfs-xz/new").exists():
        output("benches/pack-pairs.py", PAIRS)
    for repository in REPOSITORIES:
        name = repository.split("/")[1]
        if not (CLONES / name).exists():
            output("git", "clone", "--bare", f"https://github.com/{repository}", CLONES / name)
        if not (CASES / name).exists():
            # An interrupted run must not leave what looks like all of a repository's cases.
            output("benches/mine-merges.py", CLONES / name, CASES / "unfinished" / name)
            (CASES / "unfinished" / name).rename(CASES / name)
    output("cargo", "bench", "--locked", "--no-run")
    output("cargo", "build", "--locked", "--profile", "small", "--no-default-features", "--bin", "deltaview-apply")


def describe_run(minutes: float) -> str:
    def version(line: str) -> str:
        printed = subprocess.run(line.split(), check=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        numbers: list[str] = re.findall(r"\d+(?:\.\d+)+", printed.stdout)
        return f"{line.split()[0]} {numbers[0]}"

    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    return (f"This run was made on {datetime.now(UTC):%Y-%m-%d} and took {minutes:.0f} minutes, on {os.cpu_count()} cores "
            f"of an {processor[0]} under Linux.\nIt used {', '.join(map(version, VERSIONS))}.\n")


def measure() -> None:
    cases = [CASES / repository.split("/")[1] for repository in REPOSITORIES]
    commands: dict[str, list[str | Path]] = {
        name: ["cargo", "bench", "--quiet", "--bench", name, "--", *ARGUMENTS.get(name, [])] for name in CARGO_BENCHES
    }
    commands["merges"] = ["benches/fit-ranking.py", TARGET / "release/deltaview", *cases]
    shutil.rmtree(KEPT, ignore_errors=True)
    KEPT.mkdir()
    start = time.monotonic()
    for name, words in commands.items():
        print(f"{(time.monotonic() - start) / 60:3.0f} min: {name}", file=sys.stderr)
        try:
            (KEPT / name).write_text(output(*words))
        except subprocess.CalledProcessError:
            print(f"{name} failed", file=sys.stderr)
    size = (TARGET / "small/deltaview-apply").stat().st_size / 1e6
    (KEPT / "applier").write_text(f"Built with its own profile, `deltaview-apply` has {size:.2f} MB.\n")
    (KEPT / "run").write_text(describe_run((time.monotonic() - start) / 60))


def fill() -> None:
    def replace(marked: re.Match[str]) -> str:
        name, number = marked["name"], int(marked["number"])
        if not (KEPT / name).exists():
            sys.exit(f"{name} has no output, so {PAGE} is unchanged")
        block = re.split(r"\n{2,}", (KEPT / name).read_text().strip())[number - 1]
        return f"<!-- {name} {number} -->\n{block}\n"

    PAGE.write_text(re.sub(r"<!-- (?P<name>\w+) (?P<number>\d+) -->\n(?:.+\n)*", replace, PAGE.read_text()))


def main() -> None:
    if sys.argv[1:] not in ([], ["--fill"]):
        sys.exit(__doc__)
    if not sys.argv[1:]:
        prepare()
        measure()
    fill()


if __name__ == "__main__":
    main()
