"""The recursion, and how one region is cut."""
