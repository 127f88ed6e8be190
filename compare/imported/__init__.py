"""Results that were made elsewhere: folders of schedules and tables of values."""
