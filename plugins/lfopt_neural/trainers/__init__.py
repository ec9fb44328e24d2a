"""The trainers, a family a file."""
