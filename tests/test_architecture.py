import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "xl_reserving"
LAYERS = ["core", "methods", "functions", "hosts", "workbooks", "cli"]
MODULES = [path for layer in LAYERS for path in sorted((PACKAGE / layer).rglob("*.py"))]
NOT_FOR_THE_PRODUCT = ("chainladder", "statsmodels", "xlwings.pro", "xlwings.server", "xlwings.reports", "tests")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    wrong = [
        (path.name, name)
        for path in (PACKAGE / layer).rglob("*.py")
        for name in imports(path)
        if name.startswith("xl_reserving.") and name.split(".")[1] not in allowed
    ]
    assert wrong == []


def test_a_host_knows_nothing_of_reserving():
    known = [name for path in (PACKAGE / "hosts").rglob("*.py") for name in imports(path)]
    assert [
        name for name in known if name.startswith(("xl_reserving.methods", "xl_reserving.functions.families"))
    ] == []


def test_the_product_needs_no_peer_and_nothing_that_is_not_free():
    assert [name for path in MODULES for name in imports(path) if name.startswith(NOT_FOR_THE_PRODUCT)] == []


def test_the_first_formula_waits_for_no_heavy_library():
    script = (
        "import sys; from xl_reserving.cli import build_parser; build_parser()\n"
        "from xl_reserving.functions import MACK_QUANTILE, load_sample\n"
        "MACK_QUANTILE(load_sample('raa_cumulative'), 0.9); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {"scipy", "pandas", "openpyxl", "xlwings", "formualizer", "pyopenvba"}.isdisjoint(loaded)
