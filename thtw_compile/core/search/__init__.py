"""The exact search. docs/internals/search.md says how it works."""
