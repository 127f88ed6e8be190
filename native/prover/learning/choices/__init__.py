"""The rules that take the place of a job shop's when operations have a choice of machines."""
