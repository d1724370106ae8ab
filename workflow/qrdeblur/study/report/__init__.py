"""The report's first page, and the record of what made the results."""
