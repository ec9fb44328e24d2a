"""Finding plugins, and building their components from specs."""
