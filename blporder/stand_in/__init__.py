"""Answer for METIS in compiled programs: a C library to preload, and the process that serves it."""
