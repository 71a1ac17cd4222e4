import os
import shutil

import pytest


def needs(program):
    if not shutil.which(program):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


def block(text):
    return {key: rest for key, *rest in map(str.split, f"BEGIN{text}".strip().splitlines())}


def block_at(folder, shift_s):
    blocks = map(block, (folder / "automt.txt").read_text().split("BEGIN")[1:])
    return next(b for b in blocks if float(b["BEGIN"][0]) == shift_s)


def value(record, key):
    return float(record[key][0])
