"""Input tables that plugins share. Each is causal."""
