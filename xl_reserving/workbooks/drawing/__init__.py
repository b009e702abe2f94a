"""Drawing workbooks in the house style: pages, blocks of cells and native charts."""

from xl_reserving.workbooks.drawing.block import Block
from xl_reserving.workbooks.drawing.page import Drawing, Page

__all__ = ["Block", "Drawing", "Page"]
