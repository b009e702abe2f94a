"""Files: reading data, templates, filling and the year-end close."""
