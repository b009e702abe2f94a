"""The automatic PTF against what was later paid, beside the chain ladder, on the sound Schedule P triangles."""

from __future__ import annotations

import numpy as np
from schedule_p import Segment, load, parser

from xl_reserving import ReservingError, Triangle
from xl_reserving.functions import CATALOGUE

HEADINGS = ("Later paid", "Chain ladder", "PTF", "PTF 5%", "PTF 95%", "PTF 99.5%")


def figures(segment: Segment, options: str | None) -> list[float]:
    """A row under ``HEADINGS``. Raises ``ReservingError`` if either method refuses."""
    triangle = Triangle(segment.paid)
    reserve = CATALOGUE["PTF_RESERVE"](triangle, options)
    quantiles = CATALOGUE["PTF_QUANTILE"](triangle, [0.05, 0.95, 0.995], options)[0]
    return [segment.outcome, CATALOGUE["CL_RESERVE"](triangle), reserve, *quantiles]


def show_worst(title: str, badness: np.ndarray, names: list[str], rows: np.ndarray, count: int) -> None:
    print(f"\n{title:<34}" + "".join(f"{heading:>14}" for heading in HEADINGS))
    for at in np.argsort(-badness)[:count]:
        print(f"{names[at]:<26}{badness[at]:>8.1f}" + "".join(f"{value:>14,.0f}" for value in rows[at]))


def main() -> None:
    command = parser(__doc__)
    command.add_argument("--options", help='for the PTF functions, such as "search=backward"')
    command.add_argument("--worst", type=int, default=5, help="how many of the worst cases to list")
    arguments = command.parse_args()
    sound = [segment for segment in load(arguments.data) if segment.sound]
    results = {}
    for segment in sound:
        name = f"{segment.line} {segment.company}"
        try:
            results[name] = figures(segment, arguments.options)
        except ReservingError as error:
            print(f"{name} is refused: {error}")
    names, rows = list(results), np.array(list(results.values()))
    outcome, ladder, reserve, low, high, _ = rows.T
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.nan_to_num(np.abs(np.array([ladder, reserve]) - outcome) / np.abs(outcome), posinf=np.inf)
    print(f"Finite figures for {len(rows)} of {len(sound)} triangles")
    for method, error in zip(("Chain ladder", "PTF"), errors, strict=True):
        print(f"{method:<13} median absolute relative error {np.median(error):.1%}")
    print(f"The PTF's 90% range holds {np.mean((low <= outcome) & (outcome <= high)):.0%} of the outcomes")
    larger = np.maximum(np.maximum(outcome, ladder), 1)
    show_worst("Error / later paid", errors[1], names, rows, arguments.worst)
    show_worst("PTF / larger of the first two", reserve / larger, names, rows, arguments.worst)
    show_worst("PTF 95% / larger of the first two", high / larger, names, rows, arguments.worst)


if __name__ == "__main__":
    main()
