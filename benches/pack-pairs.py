#!/usr/bin/env python3
"""Pack two releases of Sphinx in many ways, for the `packages` benchmark: pack-pairs.py [FOLDER]

Each way becomes FOLDER/packed-NAME/old and new (default folder: target/pairs). Nothing that is downloaded is run.
Needs pip, and Debian's xz-utils, bzip2, zstd, libdeflate-tools, zopfli, p7zip-full, dpkg and squashfs-tools.
"""
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

RELEASES = {"old": "sphinx==8.1.2", "new": "sphinx==8.1.3"}
TIME = "1600000000"
TAR = f"tar --create --sort=name --mtime=@{TIME} --owner=0 --group=0"
DEB = "dpkg-deb --build --root-owner-group"
IMAGE = "mksquashfs root/opt packed -quiet -all-root -comp"
# Each command finds the release as root/opt, as plain.tar and as wheel, and writes `packed`.
COMMANDS = {
    "tar": "cp plain.tar packed",
    "tar-xz": "xz --threads=1 <plain.tar >packed",
    "tar-xz-blocks": "xz --threads=2 --block-size=1MiB <plain.tar >packed",
    "tar-bz2": "bzip2 <plain.tar >packed",
    "tar-zst-3": "zstd <plain.tar >packed",
    "tar-zst-19": "zstd -19 <plain.tar >packed",
    "gzip-libdeflate": "libdeflate-gzip <plain.tar >packed",
    "gzip-zopfli": "zopfli --i1 -c plain.tar >packed",
    "zip-7z": "7z a -tzip packed.zip ./root/opt/* && mv packed.zip packed",
    "zip-in-tar-xz": f"{TAR} wheel | xz --threads=1 >packed",
    "deb-xz": f"{DEB} -Zxz root packed",
    "deb-zstd": f"{DEB} -Zzstd root packed",
    "squashfs-gzip": f"{IMAGE} gzip",
    "squashfs-xz": f"{IMAGE} xz",
}


def run(command: str, folder: Path) -> None:
    environment = {**os.environ, "SOURCE_DATE_EPOCH": TIME}
    subprocess.run(command, shell=True, cwd=folder, env=environment, check=True, capture_output=True)


def prepare(release: str, folder: Path) -> None:
    download = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary", ":all:", release]
    subprocess.run(download, cwd=folder, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.iterdir()).rename(folder / "wheel")) as wheel:
        wheel.extractall(folder / "root/opt")
    (folder / "root/DEBIAN").mkdir()
    control = ["Package: sphinx", f"Version: {release.split('==')[1]}", "Architecture: all", "Maintainer: -", "Description: -"]
    (folder / "root/DEBIAN/control").write_text("\n".join(control) + "\n")
    run(f"find root -exec touch --date=@{TIME} {{}} + && {TAR} --directory=root --file=plain.tar opt", folder)


def main() -> None:
    pairs = Path(sys.argv[1] if len(sys.argv) > 1 else "target/pairs")
    for side, release in RELEASES.items():
        with tempfile.TemporaryDirectory() as scratch:
            prepare(release, Path(scratch))
            for name, command in COMMANDS.items():
                run(f"rm -f packed && {command}", Path(scratch))
                (pairs / f"packed-{name}").mkdir(parents=True, exist_ok=True)
                (pairs / f"packed-{name}" / side).write_bytes(Path(scratch, "packed").read_bytes())


if __name__ == "__main__":
    main()
