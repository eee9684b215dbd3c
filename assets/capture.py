#!/usr/bin/env python3
"""Run deltaview in tmux, press keys, and save the real screen as a picture.

    assets/capture.py OUT.png [--size 132x34] [--light] [--keys "2 n"] [--until REGEX] -- COMMAND...

With OUT.gif it saves a recording instead, with a frame for each key. A key written `KEY=CAPTION` starts a new caption,
in which _ stands for a space.

Needs tmux, the DejaVu fonts, and the Python packages pillow and pyte.
"""
import argparse
import os
import re
import subprocess
import time

import pyte
from PIL import Image, ImageDraw, ImageFont

CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 18, 10
BASIC = {
    "black": "#1b1d23", "red": "#d0404c", "green": "#3f9e4d", "brown": "#b98a1e",
    "blue": "#3b78d8", "magenta": "#b054c8", "cyan": "#2a9fb0", "white": "#c8ccd4",
    "brightblack": "#7a8394", "brightblue": "#61afef", "brightbrown": "#f0c674", "brightwhite": "#ffffff",
}


def capture(command: list[str], columns: int, rows: int, keys: list[str], until: str) -> list[str]:
    """The screen at the start, and after each key."""

    def tmux(*arguments: str) -> str:
        line = ["tmux", "-u", "-f", os.devnull, "-L", f"capture-{os.getpid()}", *arguments]
        return subprocess.run(line, check=True, capture_output=True, text=True).stdout

    def settled() -> str:
        before, deadline = "", time.monotonic() + 60
        while time.monotonic() < deadline:
            time.sleep(0.35)
            now = tmux("capture-pane", "-p", "-e", "-N")
            if now == before and now.strip():
                break
            before = now
        return now

    tmux("new-session", "-d", "-x", str(columns), "-y", str(rows), "env", "COLORTERM=truecolor", *command)
    try:
        screens = [settled()]
        for key in keys:
            tmux("send-keys", key)
            screens.append(settled())
        deadline = time.monotonic() + 60
        while not re.search(until, tmux("capture-pane", "-p")) and time.monotonic() < deadline:
            settled()
        return [*screens[:-1], settled()] if until else screens
    finally:
        tmux("kill-server")


def colour(name: str, default: str) -> str:
    return default if name == "default" else BASIC.get(name, BASIC.get(name.removeprefix("bright"), f"#{name}"))


def render(text: str, columns: int, rows: int, light: bool) -> Image.Image:
    screen = pyte.Screen(columns, rows)
    pyte.Stream(screen).feed(text.rstrip("\n").replace("\n", "\r\n"))
    ink, paper = ("#24292f", "#ffffff") if light else ("#d4d7dd", "#1b1d23")
    regular, bold = (ImageFont.truetype(f"DejaVuSansMono{face}.ttf", 15) for face in ("", "-Bold"))
    image = Image.new("RGB", (columns * CELL_WIDTH + 2 * MARGIN, rows * CELL_HEIGHT + 2 * MARGIN), paper)
    draw = ImageDraw.Draw(image)
    for y in range(rows):
        for x in range(columns):
            cell = screen.buffer[y][x]
            front, back = colour(cell.fg, ink), colour(cell.bg, paper)
            if cell.reverse:
                front, back = back, front
            left, top = MARGIN + x * CELL_WIDTH, MARGIN + y * CELL_HEIGHT
            right, bottom = left + CELL_WIDTH - 1, top + CELL_HEIGHT - 1
            draw.rectangle((left, top, right, bottom), back)
            draw.text((left, top), cell.data, front, bold if cell.bold and cell.data.isascii() else regular)
            if cell.underscore:
                draw.line((left, bottom, right, bottom), front)
    return image


def record(screens: list[str], captions: list[str], columns: int, rows: int, light: bool) -> list[Image.Image]:
    """Each frame has a line under the screen with the latest caption."""
    frames, caption = [], ""
    for screen, own in zip(screens, captions):
        caption = own.replace("_", " ") or caption
        lines = (screen.split("\n") + [""] * rows)[:rows]
        frames.append(render("\n".join([*lines, "\x1b[0m", f"\x1b[1;7m{caption:^{columns}}"]), columns, rows + 2, light))
    return frames


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out")
    parser.add_argument("--size", default="132x34")
    parser.add_argument("--light", action="store_true", help="draw on a white background")
    parser.add_argument("--keys", default="", help="tmux key names, separated by spaces")
    parser.add_argument("--title", default="", help="the caption of a recording's first frame")
    parser.add_argument("--until", default="", help="wait for this pattern to be on screen")
    parser.add_argument("command", nargs="+")
    options = parser.parse_args()
    columns, rows = map(int, options.size.split("x"))
    keys = [key.partition("=") if len(key) > 1 else (key, "", "") for key in options.keys.split()]
    screens = capture(options.command, columns, rows, [key[0] for key in keys], options.until)
    if options.out.endswith(".gif"):
        captions = [options.title, *(key[2] for key in keys)]
        first, *rest = record(screens, captions, columns, rows, options.light)
        durations = [2600 if caption else 900 for caption in captions]
        first.save(options.out, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)
    else:
        render(screens[-1], columns, rows, options.light).save(options.out, optimize=True)


if __name__ == "__main__":
    main()
