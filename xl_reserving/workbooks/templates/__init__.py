"""Template workbooks, built by code in any size."""

from xl_reserving.workbooks.templates.making import TEMPLATES, fill_template, new_workbook, write_demo

__all__ = ["TEMPLATES", "fill_template", "new_workbook", "write_demo"]
