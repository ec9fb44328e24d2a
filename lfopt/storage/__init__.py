"""Files that lfopt writes: atomic, versioned, and never pickled."""
