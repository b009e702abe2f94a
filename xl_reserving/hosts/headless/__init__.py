"""The headless calculator: a workbook's formulas, calculated with no spreadsheet program.

formualizer supplies the native functions. References, operators and the order of calculation are handled
here, because a failure must be traced to its cell and must not be hidden by a formula that depends on it.
"""
