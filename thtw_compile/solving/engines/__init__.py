"""The ways to find answers and proofs. Each works in a `Context`, and posts to its store."""
