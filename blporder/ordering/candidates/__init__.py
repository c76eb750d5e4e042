"""Rivals to the dissection, their budgets, and the choice of the cheapest."""
