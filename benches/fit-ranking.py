#!/usr/bin/env python3
"""Scores deltaview's merges against what people committed, and fits the weights that rank its proposals.

    benches/fit-ranking.py DELTAVIEW CASES...

Each CASES folder holds one repository's cases, as benches/mine-merges.py writes them. It prints the scores of
the built weights, the scores of weights fitted without each repository, and weights fitted to all of them.
"""
import json
import math
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Region = dict[str, Any]
Weights = dict[str, float]
# The traits of each proposal for one conflict, and which proposal was committed.
Example = tuple[list[list[str]], int]

PULL_TO_ZERO = 1.0
ROUNDS = 300


@dataclass
class Case:
    regions: list[Region]
    committed: str


def run(*words: str | Path) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(words, capture_output=True)


def verdict(ran: subprocess.CompletedProcess[bytes], committed: bytes) -> str:
    return "conflict" if ran.returncode else "as committed" if ran.stdout == committed else "clean but different"


def replay(deltaview: str, folder: Path, tally: Counter[tuple[str, str]]) -> list[Case]:
    """Returns the cases that git cannot merge."""
    cases = []
    for case in sorted(folder.iterdir()):
        files = {path.stem: path for path in case.iterdir()}
        committed, inputs = files["merged"].read_bytes(), [files[role] for role in ("base", "ours", "theirs")]
        by_git = verdict(run("git", "merge-file", "-p", files["ours"], files["base"], files["theirs"]), committed)
        tally["git merge-file", by_git] += 1
        for unit in ("line", "word", "char"):
            tally[unit, verdict(run(deltaview, "merge", *inputs, "--granularity", unit), committed)] += 1
        if by_git == "conflict":
            regions = json.loads(run(deltaview, "merge", *inputs, "--json").stdout)["regions"]
            cases.append(Case(regions, committed.decode(errors="replace")))
    return cases


def examples(case: Case) -> list[Example]:
    """A conflict counts if one proposal stands in the committed file between the lines around it."""
    found = []
    for index, region in enumerate(case.regions):
        before = case.regions[index - 1].get("text", "")[-120:] if index else "\0"
        after = case.regions[index + 1].get("text", "")[:120] if index + 1 < len(case.regions) else "\0"
        proposals = region.get("proposals", [])
        fitting = [at for at, proposal in enumerate(proposals) if before + proposal["text"] + after in f"\0{case.committed}\0"]
        if len(fitting) == 1:
            found.append(([proposal["traits"] for proposal in proposals], fitting[0]))
    return found


def score(weights: Weights, traits: list[str]) -> float:
    return sum(weights.get(trait, 0.0) for trait in traits)


def fit(cases: list[Case]) -> Weights:
    """A conditional logit, by AdaGrad. Each file weighs the same, however many conflicts it has."""
    weighted = [(example, 1 / len(own)) for own in map(examples, cases) for example in own]
    weights: Weights = {}
    squares: Counter[str] = Counter()
    for _ in range(ROUNDS):
        slopes = Counter({trait: -PULL_TO_ZERO * weight for trait, weight in weights.items()})
        for (proposals, chosen), share in weighted:
            odds = [math.exp(score(weights, traits)) for traits in proposals]
            for index, traits in enumerate(proposals):
                surprise = share * ((index == chosen) - odds[index] / sum(odds))
                for trait in traits:
                    slopes[trait] += surprise
        for trait, slope in slopes.items():
            squares[trait] += slope * slope
            weights[trait] = weights.get(trait, 0.0) + 0.5 * slope / math.sqrt(squares[trait] + 1e-9)
    return weights


def is_reachable(case: Case, depth: int, weights: Weights | None) -> bool:
    ends = {0}
    for region in case.regions:
        choices = region.get("proposals", [region])
        if weights is not None:
            choices = sorted(choices, key=lambda choice: -score(weights, choice.get("traits", [])))
        texts = [choice["text"] for choice in choices[:depth]]
        ends = {end + len(text) for end in ends for text in texts if case.committed.startswith(text, end)}
    return len(case.committed) in ends


def reach(cases: list[Case], weights: Weights | None = None) -> list[int]:
    return [sum(is_reachable(case, depth, weights) for case in cases) for depth in (1, 6, 99)]


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    tally: Counter[tuple[str, str]] = Counter()
    repositories = {Path(folder).name: replay(sys.argv[1], Path(folder), tally) for folder in sys.argv[2:]}
    for (tool, outcome), count in sorted(tally.items()):
        print(f"{tool}: {outcome}: {count}")
    print("\n| Repository | git's conflicts | First | Six | Any | First, held out | Six, held out |\n" + "|---" * 7 + "|")
    for name, cases in repositories.items():
        others = [case for other, own in repositories.items() if other != name for case in own]
        print(f"| {name} |", " | ".join(map(str, [len(cases), *reach(cases), *reach(cases, fit(others))[:2]])), "|")
    weights = fit([case for cases in repositories.values() for case in cases])
    for trait, weight in sorted(weights.items(), key=lambda item: -item[1]):
        print(f'    ("{trait}", {round(10 * weight)}),')


if __name__ == "__main__":
    main()
