"""The compiled core, and the Python that drives it. docs/internals/core.md has its map."""
