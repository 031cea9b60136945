"""Prints the validation page's figures that rest on the two public repositories.

`python -m tests.evidence POWER_MODELS CHELLOW_RATES`, with the place of a clone of each.
"""

import gc
import sys
import tempfile
from pathlib import Path

from . import hand_made, schedules, tariff_models


def main(models, rates):
    gc.set_threshold(200_000)
    areas = schedules.read(rates)
    with tempfile.TemporaryDirectory() as folder:
        sections = {
            "The schedules of charges": schedules.consistency(areas),
            "2022/23, from real inputs": schedules.last_public_year(areas, models),
            "2023/24 to 2027/28, from fitted inputs": schedules.later_years(areas, models),
            "The tariff models' tables": tariff_models.report(models),
            "The hand-made workbooks": hand_made.report(models, Path(folder)),
        }
        for title, lines in sections.items():
            print(f"\n## {title}\n")
            for line in lines:
                print(line, flush=True)


if __name__ == "__main__":
    places = [Path(word) for word in sys.argv[1:]]
    if len(places) != 2 or not (places[0] / "models" / "ModelM").is_dir():
        sys.exit(__doc__)
    main(*places)
