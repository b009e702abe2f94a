"""Template workbooks, built by code in any size."""
