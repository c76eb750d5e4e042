"""The bilinear program of Hager, Hungerford and Safro (2016), and its algorithms.

The numbers of equations, propositions and algorithms in this folder are those of arXiv:1410.4885.
docs/method.md lists them by file, with the decisions that the paper leaves open.
"""
