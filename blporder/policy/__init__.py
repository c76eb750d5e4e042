"""Every number that tunes the ordering: the `presets`, their `searches`, and shared `limits`."""
