"""Non-life claims reserving for Excel, LibreOffice Calc and Python."""

from xl_reserving.core.errors import ReservingError
from xl_reserving.core.triangle import Triangle
from xl_reserving.core.version import __version__

__all__ = ["ReservingError", "Triangle", "__version__"]
