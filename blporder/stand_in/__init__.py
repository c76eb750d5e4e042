"""Answer for other orderings in compiled programs: a C library to preload, and its helper."""
