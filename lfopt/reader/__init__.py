"""Reading load as users have it, in stages: bytes, table, roles, time axis, grid, repairs."""
