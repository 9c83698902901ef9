"""Runs engines in processes of their own, and watches the clock and the memory."""
