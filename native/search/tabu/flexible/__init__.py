"""What the searches need beyond the job shop when operations have a choice of machines."""
