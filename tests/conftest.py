import csv
import os
import shutil
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT

MEASURES = ("paid", "incurred", "bulk")


@pytest.fixture(scope="session")
def soffice():
    """The path of LibreOffice, which a user's machine may lack and CI may not."""
    path = shutil.which("soffice")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice Calc is not installed")
    return path


@pytest.fixture(scope="session")
def schedule_p_path():
    """The CAS extract, which is not part of the project. XL_RESERVING_SCHEDULE_P says where it is."""
    path = Path(os.environ.get("XL_RESERVING_SCHEDULE_P") or ROOT.parent / "shared" / "data" / "schedule_p.csv")
    if not path.exists():
        pytest.skip("schedule_p.csv is not at hand; set XL_RESERVING_SCHEDULE_P")
    return path


@pytest.fixture(scope="session")
def schedule_p(schedule_p_path):
    """By (line, company): paid, incurred and bulk 10 × 10 triangles cut at 2007, and the premiums."""
    segments = defaultdict(lambda: {"premium": np.zeros(10), **{m: np.full((10, 10), np.nan) for m in MEASURES}})
    with open(schedule_p_path, newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            origin, valuation = int(row["origin"]), int(row["valuation"])
            if valuation <= 2007:
                segment = segments[row["line"], row["company"]]
                segment["premium"][origin - 1998] = float(row["premium"])
                for measure in MEASURES:
                    segment[measure][origin - 1998, valuation - origin] = float(row[measure])
    return dict(segments)
