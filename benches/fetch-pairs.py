#!/usr/bin/env python3
"""Download the real release pairs that the benchmarks use: fetch-pairs.py [FOLDER]

Each becomes FOLDER/NAME/old and FOLDER/NAME/new (default folder: target/pairs).
Needs pip and npm. Nothing that is downloaded is run.
"""
import fnmatch
import io
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

X86, ARM = "manylinux2014_x86_64", "manylinux2014_aarch64"
AS_TAR, AS_PUBLISHED = "<all files as a tar>", "<the archive>"


class Pair(NamedTuple):
    package: str
    versions: tuple[str, str]
    take: str
    platform: str = "any"
    # The member to take, where `take` names a zip.
    inner: str | None = None


PAIRS = {
    "django-patch": Pair("Django", ("5.0.6", "5.0.7"), AS_TAR),
    "django-minor": Pair("Django", ("5.0.7", "5.1"), AS_TAR),
    "django-zip": Pair("Django", ("5.0.6", "5.0.7"), AS_PUBLISHED),
    "typescript": Pair("typescript", ("5.5.4", "5.6.2"), "*/lib/typescript.js", "npm"),
    "react-min": Pair("react-dom", ("18.2.0", "18.3.1"), "*/umd/react-dom.production.min.js", "npm"),
    "esbuild": Pair("@esbuild/linux-x64", ("0.23.0", "0.23.1"), "*/bin/esbuild", "npm"),
    "ruff": Pair("ruff", ("0.6.8", "0.6.9"), "*/ruff", X86),
    "numpy-so": Pair("numpy", ("2.1.1", "2.1.2"), "*/_multiarray_umath.*.so", X86),
    "pydantic-arm": Pair("pydantic-core", ("2.23.3", "2.23.4"), "*.so", ARM),
    "pydantic-pe": Pair("pydantic-core", ("2.23.3", "2.23.4"), "*.pyd", "win_amd64"),
    "proj-db": Pair("pyproj", ("3.6.1", "3.7.0"), "*/proj.db", X86),
    "rpds-macho-arm": Pair("rpds-py", ("0.20.0", "0.20.1"), "*.so", "macosx_11_0_arm64"),
    "jiter-macho": Pair("jiter", ("0.6.1", "0.7.0"), "*.so", "macosx_10_12_x86_64"),
    "rollup-pe-arm": Pair("@rollup/rollup-win32-arm64-msvc", ("4.22.4", "4.22.5"), "*.node", "npm"),
    "pybricks-thumb": Pair("@pybricks/firmware", ("7.27.0", "7.28.0"), "*/primehub.zip", "npm", "firmware-base.bin"),
    "sqlite-wasm": Pair("sql.js", ("1.12.0", "1.13.0"), "*/sql-wasm.wasm", "npm"),
}


def from_npm(pair: Pair, version: str, scratch: Path) -> bytes:
    subprocess.run(["npm", "pack", "--ignore-scripts", f"{pair.package}@{version}"],
                   cwd=scratch, check=True, capture_output=True)
    with tarfile.open(next(scratch.iterdir())) as package:
        member = package.extractfile(fnmatch.filter(package.getnames(), pair.take)[0])
        assert member is not None
        return member.read()


def from_pypi(pair: Pair, version: str, scratch: Path) -> bytes:
    wheel_only = ["--no-deps", "--only-binary", ":all:", "--python-version", "3.11", "--platform", pair.platform]
    subprocess.run([sys.executable, "-m", "pip", "download", *wheel_only, f"{pair.package}=={version}"],
                   cwd=scratch, check=True, capture_output=True)
    path = next(scratch.iterdir())
    if pair.take == AS_PUBLISHED:
        return path.read_bytes()
    with zipfile.ZipFile(path) as wheel:
        return as_tar(wheel) if pair.take == AS_TAR else wheel.read(fnmatch.filter(wheel.namelist(), pair.take)[0])


def as_tar(wheel: zipfile.ZipFile) -> bytes:
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=tarfile.GNU_FORMAT) as tar:
        for entry in sorted(wheel.infolist(), key=lambda entry: entry.filename):
            if not entry.is_dir():
                header = tarfile.TarInfo(entry.filename)
                header.size = entry.file_size
                tar.addfile(header, wheel.open(entry))
    return out.getvalue()


def main() -> None:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1] / "target" / "pairs"
    for name, pair in PAIRS.items():
        (root / name).mkdir(parents=True, exist_ok=True)
        fetch = from_npm if pair.platform == "npm" else from_pypi
        for path, version in zip((root / name / "old", root / name / "new"), pair.versions):
            if not path.exists():
                with tempfile.TemporaryDirectory() as scratch:
                    taken = fetch(pair, version, Path(scratch))
                path.write_bytes(zipfile.ZipFile(io.BytesIO(taken)).read(pair.inner) if pair.inner else taken)
        print(name)


if __name__ == "__main__":
    main()
