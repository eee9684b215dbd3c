#!/usr/bin/env python3
"""Scores deltaview's merges against what people committed, and fits the weights that rank its proposals.

    benches/fit-ranking.py DELTAVIEW CASES... [--write src/merge/weights.tsv] [--skip-replay]

Each CASES folder holds one repository's cases, as benches/mine-merges.py writes them. Every score of the ranking comes
from weights that were fitted without that repository. mergiraf runs beside it if it is on the PATH. It needs numpy.
"""

import argparse
import json
import shutil
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

Region = dict[str, Any]
Weights = dict[str, float]
Files = dict[str, Path]

VERDICTS = ("as committed", "clean but different", "conflict")
MOST_FROM_ONE = 300
PULL_TO_ZERO = 3.0
ROUNDS = 400
# These two are as in src/merge/proposals.rs.
LIKELY = 0.75
UNSOUND = "does-not-parse"


@dataclass
class Case:
    """A file that git cannot merge."""

    files: Files
    regions: list[Region]
    committed: str


def run(*words: str | Path) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(words, capture_output=True, check=False)


def inputs(files: Files) -> list[Path]:
    return [files[role] for role in ("base", "ours", "theirs")]


def verdict(ran: subprocess.CompletedProcess[bytes], files: Files) -> str:
    if ran.returncode:
        return "conflict"
    return "as committed" if ran.stdout == files["merged"].read_bytes() else "clean but different"


def by_git(files: Files) -> str:
    return verdict(run("git", "merge-file", "-p", files["ours"], files["base"], files["theirs"]), files)


def conflicted(deltaview: str, all_files: list[Files], pool: ThreadPoolExecutor) -> list[Case]:
    """Of a repository with too many, they are taken at even steps."""
    own = [files for files, outcome in zip(all_files, pool.map(by_git, all_files)) if outcome == "conflict"]
    count = min(len(own), MOST_FROM_ONE)

    def case(files: Files) -> Case:
        regions = json.loads(run(deltaview, "merge", *inputs(files), "--json").stdout)["regions"]
        return Case(files, regions, files["merged"].read_bytes().decode(errors="replace"))

    return list(pool.map(case, [own[index * len(own) // count] for index in range(count)]))


def committed_proposals(case: Case, index: int) -> list[bool]:
    """A proposal was committed if it stands in the file between the text around its conflict."""
    texts = [region.get("text") for region in case.regions]
    before = ("\0" if index <= 1 else "") + (texts[index - 1] or "" if index else "")
    after = (texts[index + 1] or "" if index + 1 < len(texts) else "") + ("\0" if index + 2 >= len(texts) else "")
    whole = f"\0{case.committed}\0"
    return [before[-120:] + proposal["text"] + after[:120] in whole for proposal in case.regions[index]["proposals"]]


def fit(cases: list[Case]) -> Weights:
    """A conditional logit in which "none of them" scores 0, by AdaGrad. Each file weighs the same."""
    columns: dict[str, int] = {}
    cells: list[tuple[int, int]] = []
    conflict_of: list[int] = []
    is_right: list[bool] = []
    shares: list[float] = []
    for case in cases:
        conflicts = [at for at, region in enumerate(case.regions) if "proposals" in region]
        for at in conflicts:
            for proposal, right in zip(case.regions[at]["proposals"], committed_proposals(case, at)):
                traits = [trait for trait in proposal["traits"] if trait != UNSOUND]
                cells += [(len(is_right), columns.setdefault(trait, len(columns))) for trait in traits]
                conflict_of.append(len(shares))
                is_right.append(right)
            shares.append(1 / len(conflicts))
    row, column = np.array(cells).T
    group, right_ones, share = np.array(conflict_of), np.array(is_right), np.array(shares)
    weights, squares = np.zeros(len(columns)), np.full(len(columns), 1e-9)
    for _ in range(ROUNDS):
        odds = np.exp(np.bincount(row, weights[column], len(group)))
        wanted = odds * right_ones / np.maximum(np.bincount(group, odds * right_ones), 1e-300)[group]
        surprise = share[group] * (wanted - odds / (1 + np.bincount(group, odds))[group])
        slopes = np.bincount(column, surprise[row]) - PULL_TO_ZERO * weights
        squares += slopes * slopes
        weights = weights + 0.5 * slopes / np.sqrt(squares)
    return {trait: round(float(weights[at]), 2) for trait, at in columns.items()}


def ranked(region: Region, weights: Weights) -> list[tuple[float, str]]:
    """Each text with its likelihood, the likeliest first."""
    if "text" in region:
        return [(1.0, region["text"])]
    proposals = region["proposals"]
    odds = [float(np.exp(sum(weights.get(trait, 0.0) for trait in proposal["traits"]))) for proposal in proposals]
    scored = [(own / (1 + sum(odds)) * (UNSOUND not in it["traits"]), it["text"]) for own, it in zip(odds, proposals)]
    return sorted(scored, key=lambda choice: -choice[0])


def is_reachable(case: Case, rankings: list[list[tuple[float, str]]], depth: int) -> bool:
    ends = {0}
    for ranking in rankings:
        ends = {end + len(text) for end in ends for _, text in ranking[:depth] if case.committed.startswith(text, end)}
    return len(case.committed) in ends


def score(case: Case, weights: Weights, calibration: Counter[tuple[float, bool]]) -> list[int]:
    rankings = [ranked(region, weights) for region in case.regions]
    first, six, any_one = (is_reachable(case, rankings, depth) for depth in (1, 6, 99))
    is_likely = all(
        ranking[0][0] >= LIKELY and region.get("base", "") is not None
        for region, ranking in zip(case.regions, rankings)
    )
    for at, (region, ranking) in enumerate(zip(case.regions, rankings)):
        if region.get("base") is not None:
            right = dict(zip((it["text"] for it in region["proposals"]), committed_proposals(case, at)))
            calibration[max(step for step in (0, 0.15, 0.5, LIKELY) if step <= ranking[0][0]), right[ranking[0][1]]] += 1
    return [1, first, six, any_one, is_likely, is_likely and first]


def by_mergiraf(case: Case) -> list[int]:
    if not shutil.which("mergiraf"):
        return [0, 0]
    outcome = verdict(run("mergiraf", "merge", *inputs(case.files)), case.files)
    return [outcome != "conflict", outcome == "as committed"]


def replay(deltaview: str, files: Files) -> list[tuple[str, str]]:
    units = ("line", "word", "char")
    ours = [
        (f"deltaview by {unit}", verdict(run(deltaview, "merge", *inputs(files), "--granularity", unit), files))
        for unit in units
    ]
    return [("git merge-file", by_git(files)), *ours]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("deltaview")
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--write", type=Path)
    parser.add_argument("--skip-replay", action="store_true")
    arguments, pool = parser.parse_args(), ThreadPoolExecutor()
    mined = {
        folder.name: [{path.stem: path for path in case.iterdir()} for case in sorted(folder.iterdir())]
        for folder in arguments.cases
    }
    if not arguments.skip_replay:
        outcomes = pool.map(lambda files: replay(arguments.deltaview, files), [it for own in mined.values() for it in own])
        counts = Counter(outcome for own in outcomes for outcome in own)
        print("| Merge | As committed | Clean but different | Conflict |\n|---|--:|--:|--:|")
        for tool in dict.fromkeys(tool for tool, _ in counts):
            print(f"| {tool} |", " | ".join(f"{counts[tool, outcome]:,}" for outcome in VERDICTS), "|")
    repositories = {name: conflicted(arguments.deltaview, own, pool) for name, own in mined.items()}
    print("\n| Repository | Conflicts | First | First six | Any | `--auto` | as committed | mergiraf | as committed |")
    print("|---" + "|--:" * 8 + "|")
    calibration: Counter[tuple[float, bool]] = Counter()
    rows = {}
    for name, cases in repositories.items():
        weights = fit([case for other, own in repositories.items() if other != name for case in own])
        peers = pool.map(by_mergiraf, cases)
        rows[name] = np.sum([score(case, weights, calibration) + peer for case, peer in zip(cases, peers)], axis=0)
    for name, row in [*rows.items(), ("All", np.sum(list(rows.values()), axis=0))]:
        print(f"| {name} |", " | ".join(map(str, row)), "|")
    print("\n| Likelihood from | First proposals | Committed |\n|---|--:|--:|")
    for step in sorted({step for step, _ in calibration}):
        right, wrong = calibration[step, True], calibration[step, False]
        print(f"| {step:.0%} | {right + wrong:,} | {right / (right + wrong):.0%} |")
    if arguments.write:
        weights = fit([case for cases in repositories.values() for case in cases])
        arguments.write.write_text("".join(f"{trait}\t{weight}\n" for trait, weight in sorted(weights.items()) if weight))


if __name__ == "__main__":
    main()
