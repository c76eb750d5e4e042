"""The presets, and the one place where options become settings."""
