"""Run every method on all the paid triangles of the Schedule P extract, and count the refusals.

A result that is not finite, or any exception but a ReservingError, stops the run.
"""

from __future__ import annotations

import numpy as np
import schedule_p
from timing import print_table

from xl_reserving import ReservingError
from xl_reserving.functions import CATALOGUE, METHODS

RATE = 0.03
LOSS_RATIO = 0.65


def main() -> None:
    segments = schedule_p.load(schedule_p.parser(__doc__).parse_args().data)
    rows = []
    for prefix in sorted(METHODS):
        names = [argument.name for argument in METHODS[prefix].required]
        refused, refused_sound = 0, 0
        for segment in segments:
            inputs = {
                **dict.fromkeys(("triangle", "paid"), segment.paid),
                **dict.fromkeys(("premium", "exposure", "claim_counts"), segment.premium),
                "incurred": segment.incurred,
                "loss_ratio": LOSS_RATIO,
                "index": (1 + RATE) ** np.arange(schedule_p.YEARS),
                "future_rate": RATE,
            }
            if not set(names) <= set(inputs):
                break
            values = [*(inputs[name] for name in names), "incremental=FALSE"]
            try:
                CATALOGUE[f"{prefix}_TABLE"](*values)
            except ReservingError:
                refused += 1
                refused_sound += segment.sound
        else:
            rows.append([prefix, refused, refused_sound])
    sound = sum(segment.sound for segment in segments)
    print_table(["Method", f"Refused of {len(segments)}", f"Refused of the {sound} sound"], rows)


if __name__ == "__main__":
    main()
