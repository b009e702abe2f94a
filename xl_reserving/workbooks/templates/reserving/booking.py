"""The Reserves sheet, from each method's reserve to the booked one, and the ultimates that they imply."""

from __future__ import annotations

from xl_reserving.workbooks.drawing import Block, Page, charts
from xl_reserving.workbooks.drawing.styles import (
    BLUE,
    GREEN,
    LABEL,
    NAVY,
    ORANGE,
    PEACH,
    PERCENT,
    PURPLE,
    RED,
    SKY,
    TYPED,
    Style,
)
from xl_reserving.workbooks.templates import parts
from xl_reserving.workbooks.templates.frame import Frame, if_number, when
from xl_reserving.workbooks.templates.reserving.models import BF, CAPE_COD, FIXED_METHODS, INCURRED, PAID, Choice

_WEIGHT = Style("0.0%;-0.0%;")
_WEIGHED = "DDEBDF"


def draw_reserves(frame: Frame, choice: Choice) -> None:
    names, money = [*FIXED_METHODS, choice.other.prefix], frame.amount
    page = frame.input_page("Reserves", "Booked reserve", [13, *[13] * 8, 40])
    page.freeze(3, 1)
    page.heading(
        "Reserve by method",
        "Each is the ultimate less the paid claims. Green carries weight. An override replaces the weighted reserve.",
    )
    columns = [("Weighted", money), ("Override", money.input), ("Booked", money.strong)]
    *methods, weighted, override, booked, reason = parts.by_origin(
        page, [*((name, money) for name in names), *columns, ("Reason for the override", TYPED.but(indent=1).input)]
    )
    reserves = _methods(frame, choice, methods)
    override.numbers().named("reserve_overrides").highlight(f"NOT(ISBLANK({override.cell().local}))", PEACH)
    reason.named("reserve_reasons")
    page.heading(
        "Weights",
        "An origin's weights must add up to 100%. An origin without any takes the default method of Settings.",
    )
    typed = _together(parts.by_origin(page, [(name, PERCENT.input) for name in names], total=False))
    typed.numbers(0, 1, "Enter a weight from 0% to 100%.").named("method_weights")
    used, problems = _weights_used(frame, page, names, typed, reserves, override)
    reserves.highlight(
        f"AND({used.cell().local}>0,ISBLANK(${override.cell().local}),ISNUMBER({reserves.cell().local}))", _WEIGHED
    )

    def blend(row: int) -> str:
        pairs = ((used.cell(row, k).local, reserves.cell(row, k).local) for k in range(used.width))
        terms = "+".join(f"IF({weight}=0,0,{weight}*{reserve})" for weight, reserve in pairs)
        unused = f'IF(ISBLANK({override.cell(row).local}),NA(),"")'
        return when(f'IF({problems.cell(row).local}="",{terms},{unused})')

    weighted.formulas(blend).named("weighted_reserves")
    parts.add_up(weighted, f'IF(ready,SUMPRODUCT(--({weighted.local}=""))=0,FALSE)')
    parts.combine(booked, when("IF(ISBLANK({0}),{1},IF(ISNUMBER({0}),{0},NA()))"), override, weighted).named(
        "booked_reserves"
    )
    frame.watch(parts.add_up(booked).named("total_booked_reserve"))
    _notes(page, choice, names, methods)


def _together(columns: list[Block]) -> Block:
    return columns[0].part(0, 0, None, len(columns))


def _methods(frame: Frame, choice: Choice, columns: list[Block]) -> Block:
    paid, incurred, bf, cape_cod, other = columns
    for column, model in ((paid, PAID), (bf, BF), (cape_cod, CAPE_COD), (other, choice.other)):
        column.array(model("TABLE", "pick=Reserve"))
        if model is not PAID:
            parts.add_up(column, model.gate)
    parts.below(paid).formula(PAID("RESERVE")).named("total_cl_reserve")
    incurred.array(when(f"{INCURRED.call('TABLE', 'pick=Ultimate')}-latest", INCURRED.gate))
    parts.add_up(incurred, INCURRED.gate)
    paid.named("cl_reserves")
    reserves = _together([frame.watch(column) for column in columns]).named("method_reserves")
    reserves.row(reserves.height).named("method_totals")
    reserves.row(0).moved(-1).named("method_names")
    return reserves


def _weights_used(
    frame: Frame, page: Page, names: list[str], typed: Block, reserves: Block, override: Block
) -> tuple[Block, Block]:
    """Returns the weights, and for each origin why they give no reserve, if they do not."""
    page.heading("Weights used")
    text = LABEL.but(indent=1)
    more = [("Basis", text), ("", text), ("", text), ("Problem", text.but(colour=RED))]
    *columns, basis, _, _, problems = parts.by_origin(page, [*((name, _WEIGHT) for name in names), *more], total=False)
    used = _together(columns).named("weights_used")

    def weight(index: int) -> str:
        row, method = divmod(index, used.width)
        default = f"IF({frame['method_names'].cell(0, method).local}=default_method,1,0)"
        return f"IF(COUNTA({typed.row(row).local})=0,{default},N({typed.cell(row, method).local}))"

    def problem(row: int) -> str:
        given, weights, results = typed.row(row).local, used.row(row).local, reserves.row(row).local
        return when(
            f'IF(OR(COUNTA({given})>COUNT({given}),MIN({weights})<0),"A weight is text or negative",'
            f'IF(ABS(SUM({weights})-1)>0.000000001,IF(COUNTA({given})=0,"Settings has no valid default method",'
            f'"The weights add up to "&ROUND(100*SUM({weights}),6)&"%"),'
            f'IF(SUMPRODUCT(({weights}>0)*(1-ISNUMBER({results})))>0,"A method with weight has no result","")))'
        )

    def described(row: int) -> str:
        cells = (used.cell(row, index).local for index in range(used.width))
        words = "&".join(
            f'IF({cell}=0,"",", "&IF({cell}=1,"",ROUND(100*{cell},1)&"% ")&"{name}")'
            for cell, name in zip(cells, names, strict=True)
        )
        return when(f'IF(ISBLANK({override.cell(row).local}),MID({words},3,200),"Override")')

    used.formulas(weight)
    basis.formulas(described).named("basis")
    return used, problems.formulas(problem).named("weight_problems")


def _notes(page: Page, choice: Choice, names: list[str], columns: list[Block]) -> None:
    page.heading("Notes from the methods", "Every fallback that a method took, or why it failed.")
    models = (
        (PAID, "RESERVE", ""),
        (INCURRED, "LINK_RATIOS", "No incurred triangle is given."),
        (BF, "TABLE", "It needs premiums and an expected loss ratio."),
        (CAPE_COD, "TABLE", "It needs premiums."),
        (choice.other, "TABLE", "Its data is not given."),
    )
    cells = [
        parts.notes(page, model, column, label=name, witness=witness, idle=idle)
        for (model, witness, idle), name, column in zip(models, names, columns, strict=True)
    ]
    cells[0].part(0, 0, len(cells)).named("method_notes")


def draw_ultimates(frame: Frame, choice: Choice) -> None:
    names, money = [*FIXED_METHODS, choice.other.prefix, "Booked"], frame.amount
    page = frame.sheet("Ultimates", "Ultimates and loss ratios", [13, *[14] * 8])
    page.freeze(3, 1)
    page.heading("Ultimate by method")
    to_date = [("Paid to date", money), ("Incurred to date", money)]
    paid, incurred, *ultimates = parts.by_origin(page, [*to_date, *((name, money) for name in names)])
    frame.watch(paid).array(when("TRI_LATEST(triangle_used,reading)")).named("latest")
    frame.watch(incurred).array(when("TRI_LATEST(incurred_used,reading)", INCURRED.gate)).named("latest_incurred")
    parts.add_up(paid).named("total_latest")
    parts.add_up(incurred, INCURRED.gate).named("total_latest_incurred")
    reserves = [*map(frame["method_reserves"].column, range(len(names) - 1)), frame["booked_reserves"]]
    for ultimate, reserve in zip(ultimates, reserves, strict=True):
        parts.combine(ultimate, if_number("{1}", "{0}+{1}"), paid, reserve, total=True)
    parts.below(ultimates[-1].styled(money.strong).named("ultimates")).named("total_ultimate")
    page.heading("Ultimate loss ratio by method")
    expected = [("Expected, BF", PERCENT), ("Expected, Cape Cod", PERCENT)]
    prior, cape_cod, *ratios = parts.by_origin(page, [*expected, *((name, PERCENT) for name in names)])
    for column, model in ((prior, BF), (cape_cod, CAPE_COD)):
        column.array(model("TABLE", "pick=Expected loss ratio"))
    for column, ultimate in zip(ratios, ultimates, strict=True):
        parts.combine(column, parts.share(), ultimate, frame["premium"], total=True)
    ratios[-1].styled(PERCENT.strong).named("ultimate_loss_ratios")
    colours = (SKY, BLUE, ORANGE, GREEN, PURPLE, NAVY)
    page.charts(
        charts.bars("Ultimate by method", frame["origins"], dict(zip(names, ultimates, strict=True)), colours=colours)
    )
