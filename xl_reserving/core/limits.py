"""Sizes beyond which input is refused at once instead of exhausting time or memory."""

MAX_PERIODS = 600
"""Origins, and development periods, of one triangle: fifty years by month."""

MAX_SIMULATIONS = 1_000_000

MAX_LISTING_ROWS = 10_000_000

MAX_UNPACKED_BYTES = 2 * 1024**3
"""A workbook's parts once unzipped."""

MAX_TEXT_FILE_BYTES = 2 * 1024**3
