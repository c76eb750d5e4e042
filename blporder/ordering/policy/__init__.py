"""Every number that tunes the ordering: by preset in `presets`, and for all of them in `limits`."""
