"""The five kinds of component."""
