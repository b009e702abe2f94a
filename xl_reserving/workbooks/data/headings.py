"""The header of a long table or a claim listing: which column plays which role."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from xl_reserving.core.checks import check_choice
from xl_reserving.core.errors import ReservingError, listed, nearest
from xl_reserving.functions.cells import Cell, is_blank
from xl_reserving.functions.reading.labels import is_word
from xl_reserving.functions.reading.numbers import is_number
from xl_reserving.workbooks.data.spec import DataSpec

_UNIT = "(date|dt|year|yr|quarter|qtr|month|period|half)"
_RUNNING = "(cum|cumulative|incr?|incremental)"
_CLAIMS = "(loss|losses|claims?|amounts?|amt|todate)"
ROLES = {
    "origin": (
        f"(origin|accident|acc|occurrence){_UNIT}?|ay|(loss|claim|incident|event|incurred){_UNIT}"
        "|dateof(loss|accident|claim|occurrence)|dol",
        f"(underwriting|uw|policy){_UNIT}|uy|uwy|yoa|cohort",
        "year",
    ),
    "valuation": (f"(valuation|evaluation|eval|val|calendar|cal){_UNIT}?|as(at|of)(date)?|cy",),
    "age": (f"(development|dev){_UNIT}?s?", "(development|dev)?(lag|age)(months)?|delay|maturity|dy"),
    "payment": (f"(payment|paid|pay|transaction|trans|txn|settlement|booking){_UNIT}|date(of)?(payment|paid)|paidon",),
    "paid": (
        f"{_RUNNING}?{_CLAIMS}?(paid|payments?){_CLAIMS}?{_RUNNING}?",
        f"{_RUNNING}?(amounts?|amt|values?|claims|loss|losses|claimamount|transactionamount)|{_RUNNING}|increments?",
    ),
    "incurred": (f"{_RUNNING}?{_CLAIMS}?(incurred|incur|reported){_CLAIMS}?{_RUNNING}?",),
    "case": ("case(reserves?|estimates?)?|outstanding|os",),
    "bulk": ("bulk(loss|losses|reserves?|(and)?ibnr)?",),
    "premium": ("(net|gross)?(earned)?(premiums?|prem)(earned|net|gross)?|ep",),
}
"""Spellings of each role, the surest first, without case, spaces, punctuation or a unit in brackets."""
_KINDS = r"\w*(currency|ccy)\w*|(transaction|trans|txn|movement|record|entry|amount|payment)?(type|kind|code)"
_TIMING = ("valuation", "age", "payment")


@dataclass(frozen=True)
class Header:
    row: int
    names: list[str]
    roles: dict[str, int]

    def column(self, name: str) -> int:
        found = _columns_named(self.names, name)
        if len(found) != 1:
            cause = "is there twice." if found else f"is not there. {nearest(name, filter(None, self.names))}"
            raise ReservingError(f"The column '{name}' {cause}")
        return found[0]

    @property
    def incremental(self) -> bool | None:
        """Whether the heading of the amounts calls them movements or running totals; None if it does not say."""
        heading = self.names[self.roles["paid"]].casefold()
        if re.search("incr|movement", heading):
            return True
        return False if re.search(r"cum|to[\W_]?date|ytd|itd", heading) else None

    @property
    def kinds(self) -> list[int]:
        """Columns that could divide the rows into kinds that must not be added up."""
        return [i for i, name in enumerate(self.names) if re.fullmatch(_KINDS, _plain(name))]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", re.sub(r"[(\[].*?[)\]]", "", name.casefold()))


def _columns_named(names: Sequence[str], name: str) -> list[int]:
    exact = [i for i, heading in enumerate(names) if heading.casefold() == name.strip().casefold()]
    return exact or [i for i, heading in enumerate(names) if heading and _plain(heading) == _plain(name) != ""]


def _spelt_as(names: Sequence[str], role: str, taken: Sequence[int]) -> list[int]:
    for pattern in ROLES[role]:
        if found := [i for i, name in enumerate(names) if i not in taken and re.fullmatch(pattern, _plain(name))]:
            return found
    return []


def find_header(top: Sequence[Sequence[Cell]], spec: DataSpec) -> Header | None:
    """The header among the first rows, or None if they are no long table or listing."""
    for role in spec.columns:
        check_choice("a column's role", role, tuple(ROLES))
    rows = [["" if is_blank(cell) else str(cell).strip() for cell in row] for row in top]
    worded = [r for r, row in enumerate(top) if sum(map(is_word, row)) >= 3 and not any(map(is_number, row))]
    for r in worded:
        given = [role for role, name in spec.columns.items() if _columns_named(rows[r], name)]
        known = [role for role in ("origin", *_TIMING) if role in given or _spelt_as(rows[r], role, [])]
        if known[:1] == ["origin"] and len(known) > 1:
            return _with_roles(Header(r, rows[r], {}), spec, top[r + 1 :])
    if spec.layout is None and not (spec.columns or spec.by or spec.where):
        return None
    names = listed(filter(None, rows[worded[-1]]), 12) if worded else "not found"
    raise ReservingError(
        f"A long table needs a column of origins and one of valuations, ages or payment dates. The headings are "
        f"{names}. Name them, as in --column origin=NAME --column valuation=NAME --column paid=NAME."
    )


def _with_roles(header: Header, spec: DataSpec, below: Sequence[Sequence[Cell]]) -> Header:
    roles = header.roles
    roles.update({role: header.column(name) for role, name in spec.columns.items()})
    keys = [header.column(name) for name in spec.by]
    for role in ROLES:
        timed = role in _TIMING and any(other in spec.columns for other in _TIMING)
        found = [] if role in roles or timed else _spelt_as(header.names, role, [*roles.values(), *keys])
        dated = [i for i in found if "date" in _plain(header.names[i])]
        stems = {re.sub(_UNIT, "", _plain(header.names[i])) for i in found}
        found = dated if len(dated) == len(stems) == 1 else found
        if len(found) > 1:
            raise ReservingError(
                f"The {role} column could be {listed(header.names[i] for i in found)}. Give --column {role}=NAME."
            )
        if found:
            roles[role] = found[0]
    if "origin" not in roles or not any(role in roles for role in _TIMING):
        raise ReservingError("The origin and the valuation, age or payment date must be columns of their own.")
    if "paid" not in roles and "incurred" in roles and "payment" not in roles:
        roles["paid"] = roles.pop("incurred")
    if "paid" not in roles:
        numeric = [
            i
            for i, name in enumerate(header.names)
            if name and i not in (*roles.values(), *keys) and any(i < len(row) and is_number(row[i]) for row in below)
        ]
        if (
            len(numeric) != 1
            or "incurred" in roles
            or re.search("id$|no$|number|code", _plain(header.names[numeric[0]]))
        ):
            names = listed(filter(None, header.names), 12)
            raise ReservingError(f"Which column holds the amounts? Give --column paid=NAME. The headings are {names}.")
        roles["paid"] = numeric[0]
    return header


def is_listing(header: Header, spec: DataSpec) -> bool:
    """Rows with a payment date are single payments, to be summed. Rows with a valuation or an age are cells."""
    if spec.layout is not None:
        return spec.layout == "listing"
    incremental = header.incremental if spec.incremental is None else spec.incremental
    return "payment" in header.roles and incremental is not False
