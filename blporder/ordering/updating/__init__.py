"""Carry a dissection over to a changed pattern: find the changes, and reorder around them."""
