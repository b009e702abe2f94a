"""``python -m xl_reserving.workbooks.templates FOLDER`` rebuilds the example of every template."""

import sys
from pathlib import Path

from xl_reserving.workbooks.templates import TEMPLATES, new_workbook

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for name in TEMPLATES:
        print(new_workbook(name, Path(sys.argv[1], f"{name}.xlsx"), example=True, force=True).path)
