"""Instances in tables with a header.

Every shape is turned into a table with a row per operation, which is read only after each of its
columns and lines has been accounted for.
"""
