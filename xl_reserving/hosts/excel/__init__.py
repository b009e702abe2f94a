"""Excel for Windows: VBA wrappers that call the worksheet functions through xlwings' UDF server."""
