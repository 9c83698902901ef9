"""The engine that proves with the exact search, and no encoding."""
