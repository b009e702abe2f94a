"""``python -m xl_reserving`` is the ``xl-reserving`` command."""

import sys

from xl_reserving.cli import main

if __name__ == "__main__":
    sys.exit(main())
