"""Limits far above real use. Past them the reader refuses at once, before memory runs out."""

FILE_BYTES = 2 * 2**30
UNPACKED_BYTES = 2 * 2**30
ARCHIVE_FILES = 20_000
CELLS = 400_000_000
COLUMNS = 20_000
GRID_STEPS = 30_000_000
YEARS = (1700, 2400)
