"""Work as jobs: each has a key, runs once wherever there is room, and may ask for others."""
