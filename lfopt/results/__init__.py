"""The results of a comparison, in memory and on disk."""
