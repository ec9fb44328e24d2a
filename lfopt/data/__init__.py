"""Load data: reading it, its time axis, and the views that forecasters get."""
