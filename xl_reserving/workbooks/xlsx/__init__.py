"""Reading an .xlsx or .xlsm, and changing its cells while every other byte stays as it was."""
