"""Pins the variants of a new lab: python -m tests.course.pin LAB. It never replaces a sample."""

import hashlib
import json
import sys
from pathlib import Path

from drivelab.course import find_lab
from drivelab.course.variants import variant_inputs

SAMPLES = Path(__file__).parents[1] / "samples" / "variants"


def pinned(lab):
    """Some variants whole, and a digest of many."""
    many = [variant_inputs(lab, number, seed) for seed in ("", "ED-2027") for number in range(101)]
    text = json.dumps([{name: float(value) for name, value in each.items()} for each in many], sort_keys=True)
    whole = {f"{n} {seed}".strip(): variant_inputs(lab, n, seed) for n, seed in [(7, ""), (9999, "Привод")]}
    return {"format": 1, "variants": whole, "digest": hashlib.sha256(text.encode()).hexdigest()}


if __name__ == "__main__":
    sample = json.dumps(pinned(find_lab(sys.argv[1])), ensure_ascii=False, indent=1)
    with (SAMPLES / f"{sys.argv[1]}.json").open("x", encoding="utf-8") as file:
        file.write(sample + "\n")
