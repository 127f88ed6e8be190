"""Building job-shop schedules by priority rules, in near-linear time and memory."""
