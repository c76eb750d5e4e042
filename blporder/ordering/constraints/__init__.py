"""Further ways into the pipeline, which a plain call never enters: stages, and updating."""
