#!/usr/bin/env python3
"""Writes the files that both sides of a repository's merges changed, for benches/fit-ranking.py.

    benches/mine-merges.py REPOSITORY CASES

Each case is a folder of base, ours, theirs and merged. They are other people's files: keep them out of this project.
"""
import subprocess
import sys
from pathlib import Path

LARGEST = 512 << 10


def ask(repository: str, *question: str) -> bytes:
    return subprocess.run(["git", "-C", repository, *question], capture_output=True, check=False).stdout


def changed(repository: str, base: str, side: str) -> dict[bytes, str]:
    """The paths that were modified, each with its new blob."""
    fields = ask(repository, "diff-tree", "-r", "-z", "--no-renames", "--diff-filter=M", base, side).split(b"\0")
    return {path: status.split()[3].decode() for status, path in zip(fields[::2], fields[1::2])}


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    repository, cases = sys.argv[1], Path(sys.argv[2])
    log = ask(repository, "log", "--min-parents=2", "--max-parents=2", "--format=%H %P").decode()
    for merge, *parents in map(str.split, log.splitlines()):
        bases = ask(repository, "merge-base", "--all", *parents).decode().split()
        if len(bases) != 1:
            continue
        ours, theirs = (changed(repository, bases[0], parent) for parent in parents)
        for index, path in enumerate(sorted(path for path in ours if theirs.get(path, ours[path]) != ours[path])):
            name = path.decode(errors="surrogateescape")
            commits = dict(zip(("base", "ours", "theirs", "merged"), (bases[0], *parents, merge)))
            contents = {role: ask(repository, "cat-file", "blob", f"{commit}:{name}") for role, commit in commits.items()}
            if all(0 < len(content) <= LARGEST and 0 not in content for content in contents.values()):
                folder = cases / f"{merge[:12]}-{index}"
                folder.mkdir(parents=True, exist_ok=True)
                for role, content in contents.items():
                    (folder / role).with_suffix(Path(name).suffix).write_bytes(content)


if __name__ == "__main__":
    main()
