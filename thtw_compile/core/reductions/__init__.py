"""Cuts a problem into pieces. docs/internals/reductions.md says why each rule is sound."""
