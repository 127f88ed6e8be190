"""Bytes, archives, tables, workbooks and numbers, whatever they stand for."""
