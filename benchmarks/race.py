"""Race chainladder-python on the Taylor-Ashe triangle, in one run.

Ours is the worksheet function, from labelled cells to the result, with the cache off. The peer starts from
its own ready-made Triangle, and builds it only in the race from a new process.
"""

from __future__ import annotations

import subprocess
import sys
import warnings

import chainladder as cl
import numpy as np
from timing import duration, print_table, side_by_side

from xl_reserving.functions import BOOT_SE, GLM_RESERVE, MACK_SE, load_sample
from xl_reserving.functions.cache import CACHE

OUR_START = "from xl_reserving.functions import MACK_SE, load_sample; MACK_SE(load_sample('taylor_ashe_cumulative'))"
THEIR_START = "import chainladder as cl; cl.MackChainladder().fit(cl.load_sample('genins')).total_mack_std_err_"


def new_process(script: str) -> None:
    subprocess.run([sys.executable, "-W", "ignore", "-c", script], check=True)


def main() -> None:
    warnings.simplefilter("ignore")
    cells, triangle = load_sample("taylor_ashe_cumulative"), cl.load_sample("genins")

    def their_glm() -> float:
        return cl.Chainladder().fit(cl.TweedieGLM(power=1).fit_transform(triangle)).ibnr_.sum()

    def their_bootstrap() -> float:
        draws = cl.BootstrapODPSample(n_sims=10_000, random_state=1).fit_transform(triangle)
        return np.nansum(cl.Chainladder().fit(draws).ibnr_.values, axis=(1, 2, 3)).std()

    races = [
        ("Mack", lambda: MACK_SE(cells), lambda: cl.MackChainladder().fit(triangle).total_mack_std_err_, 100),
        ("Poisson GLM", lambda: GLM_RESERVE(cells), their_glm, 100),
        ("Bootstrap, 10,000 draws", lambda: BOOT_SE(cells, "sims=10000"), their_bootstrap, 15),
        ("New process to first Mack result", lambda: new_process(OUR_START), lambda: new_process(THEIR_START), 6),
    ]
    rows = []
    with CACHE.disabled():
        for name, our_work, their_work, target in races:
            ours, theirs = side_by_side(our_work, their_work)
            verdict = "met" if theirs / ours >= target else "missed"
            rows.append([name, duration(ours), duration(theirs), f"{theirs / ours:.3g}", f"{target}, {verdict}"])
    print_table(["Work", "Ours", f"chainladder {cl.__version__}", "Times faster", "Target"], rows)


if __name__ == "__main__":
    main()
