"""Native charts in the house style. A series is its name and the block of its values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

from openpyxl.chart import BarChart, LineChart, ScatterChart
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumRef, StrRef
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun
from openpyxl.drawing.text import Font as TypeFace

from xl_reserving.workbooks.drawing.block import Block
from xl_reserving.workbooks.drawing.styles import BLUE, FONT, GREEN, GREY, NAVY, ORANGE, PURPLE, RULE, SKY, WHITE

COLOURS = (NAVY, ORANGE, BLUE, GREEN, PURPLE, SKY)
SHORT_AMOUNT = '[>=1000000]#,##0.0,,"m";[>=1000]#,##0;General'
_POINT = 12_700

Pairs = Mapping[str, tuple[Block, Block]]
"""For each series its x and its y."""


def bars(
    title: str,
    labels: Block,
    series: Mapping[str, Block],
    *,
    stacked: bool = False,
    number: str = SHORT_AMOUNT,
    colours: Sequence[str] = COLOURS,
    across: str = "",
) -> BarChart:
    chart = BarChart(gapWidth=55, grouping="stacked" if stacked else "clustered", overlap=100 if stacked else None)
    for each, colour in zip(_by_label(chart, labels, series), cycle(colours)):
        each.spPr, each.invertIfNegative = GraphicalProperties(solidFill=colour), False
    chart.y_axis.crossBetween = "between"
    return _finished(chart, title, number, across)


def amounts(title: str, labels: Block, values: Block, zeros: Block) -> BarChart:
    """One bar for each label. The zeros bring the axis down to 0; a fixed minimum would hide negative amounts."""
    chart = bars(title, labels, {title: values, "Zero": zeros}, colours=(BLUE,))
    chart.overlap, chart.legend = 100, None
    return chart


def lines(
    title: str, labels: Block, series: Mapping[str, Block], *, number: str = SHORT_AMOUNT, across: str = ""
) -> LineChart:
    """Excel draws an empty text as zero, so no series should have gaps."""
    chart = LineChart()
    for each, colour in zip(_by_label(chart, labels, series), cycle(COLOURS)):
        each.spPr, each.marker, each.smooth = _line(colour, 2), Marker("none"), False
    return _finished(chart, title, number, across)


def scatter(
    title: str,
    points: Pairs | None = None,
    curves: Pairs | None = None,
    *,
    number: str = "0.0",
    across: str = "",
    across_number: str = "General",
) -> ScatterChart:
    """One text among the x makes Excel number the points 1, 2, 3 instead, so every x must be a number."""
    chart = ScatterChart(scatterStyle="lineMarker")
    for name, (x, y) in (points or {}).items():
        dot = Marker("circle", 4, GraphicalProperties(solidFill=BLUE, ln=LineProperties(noFill=True)))
        _add_pairs(chart, name, x, y, GraphicalProperties(ln=LineProperties(noFill=True), solidFill=BLUE), dot)
    for (name, (x, y)), colour in zip((curves or {}).items(), cycle(COLOURS[bool(points) :])):
        _add_pairs(chart, name, x, y, _line(colour, 1.75), Marker("none"))
    _finished(chart, title, number, across)
    chart.x_axis.number_format, chart.x_axis.majorGridlines = across_number, None
    chart.x_axis.numFmt.sourceLinked = False
    if points:
        chart.legend = None
    return chart


def named_by(chart: Any, names: Block) -> Any:
    """Take the series' names from a row of cells."""
    for index, series in enumerate(chart.series):
        series.tx = SeriesLabel(StrRef(str(names.cell(0, index))))
    return chart


def _add_pairs(chart: ScatterChart, name: str, x: Block, y: Block, look: GraphicalProperties, marker: Marker) -> None:
    data = {"xVal": AxDataSource(NumRef(str(x))), "yVal": NumDataSource(NumRef(str(y)))}
    index = len(chart.series)
    chart.series.append(XYSeries(index, index, SeriesLabel(v=name), look, marker=marker, smooth=False, **data))


def _by_label(chart: Any, labels: Block, series: Mapping[str, Block]) -> list[Series]:
    for index, (name, values) in enumerate(series.items()):
        data = {"cat": AxDataSource(strRef=StrRef(str(labels))), "val": NumDataSource(NumRef(str(values)))}
        chart.series.append(Series(index, index, SeriesLabel(v=name), **data))
    return list(chart.series)


def _line(colour: str, points: float) -> GraphicalProperties:
    return GraphicalProperties(ln=LineProperties(solidFill=colour, w=int(points * _POINT)))


def _letters(size: int, colour: str, bold: bool = False) -> CharacterProperties:
    return CharacterProperties(sz=100 * size, b=bold, solidFill=colour, latin=TypeFace(FONT))


def _title(text: str, letters: CharacterProperties) -> Title:
    paragraph = Paragraph(ParagraphProperties(defRPr=letters), r=[RegularTextRun(letters, text)])
    return Title(Text(rich=RichText(p=[paragraph])), overlay=False)


def _finished(chart: Any, title: str, number: str, across: str) -> Any:
    small = _letters(9, GREY)
    text = RichText(p=[Paragraph(ParagraphProperties(defRPr=small), endParaRPr=small)])
    chart.title, chart.roundedCorners, chart.varyColors = _title(title, _letters(11, NAVY, bold=True)), False, False
    chart.graphical_properties = GraphicalProperties(solidFill=WHITE, ln=LineProperties(solidFill=RULE))
    for axis in (chart.x_axis, chart.y_axis):
        axis.delete, axis.txPr, axis.tickLblPos, axis.majorTickMark = False, text, "low", "none"
    chart.x_axis.spPr, chart.x_axis.axPos = _line(GREY, 0.75), "b"
    chart.y_axis.spPr = GraphicalProperties(ln=LineProperties(noFill=True))
    chart.y_axis.majorGridlines, chart.y_axis.number_format = ChartLines(_line(RULE, 0.5)), number
    chart.y_axis.numFmt.sourceLinked = False
    if across:
        chart.x_axis.title = _title(across, small)
    if len(chart.series) > 1:
        chart.legend.position, chart.legend.txPr, chart.legend.overlay = "b", text, False
    else:
        chart.legend = None
    return chart
