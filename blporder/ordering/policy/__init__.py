"""What tunes the ordering, outside the separator search: `presets`, and their shared `limits`."""
