import pytest

from xl_reserving import ReservingError
from xl_reserving.functions.cells import as_cells
from xl_reserving.functions.reading.classes import read_classes

AMOUNTS = [[52, 30, 17], [98, 71, 36], [41, 39, 24]]
WEIGHTS = [[40, 31, 25], [62, 56, 39], [19, 24, 20]]
WORDS, LETTERS = ["Town", "Suburb", "Country"], ["C", "A", "B"]


def dressed(values, corner=None, top=None, side=None):
    body = [[name, *line] for name, line in zip(side, values, strict=True)] if side else values
    return [[corner] * bool(side) + top, *body] if top else body


def read(*ranges, labels=None):
    return read_classes(dict(zip(("amounts", "weights"), map(as_cells, ranges), strict=False)), labels, None)


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(
    ("corner", "top", "side"),
    [
        (None, None, None),
        (None, WORDS, None),
        (None, None, LETTERS),
        (None, WORDS, LETTERS),
        ("class", WORDS, LETTERS),
        (None, [1, 2, 3], [1, 2, 3]),
        ("risk", [2021, 2022, 2023], [104, 17, 55]),
        ("risk", [1, 2, 3], LETTERS),
        (None, [18, 25, 40], LETTERS),
        ("age", [1, 2, "3+"], ["18-24", "25-39", "40+"]),
        (None, [2021, 2022, 2023], None),
        (None, None, [2023, 2022, 2021]),
    ],
)
def test_labels_are_told_from_numbers_and_keep_their_order(corner, top, side, paired):
    table, weights = read(*(dressed(values, corner, top, side) for values in (AMOUNTS, WEIGHTS)[: 1 + paired]))
    assert table.values.tolist() == AMOUNTS
    assert (list(table.columns), list(table.rows)) == (top or [1, 2, 3], side or [1, 2, 3])
    assert weights.values.tolist() == WEIGHTS if paired else weights == 1


def test_numbers_that_could_be_labels_are_settled_by_the_other_range_or_the_option():
    amounts, weights = (dressed(values, "age", [18, 25, 40], WORDS) for values in (AMOUNTS, WEIGHTS))
    with pytest.raises(ReservingError, match="first row could be labels or numbers"):
        read(amounts)
    assert read(amounts, weights)[0].values.tolist() == read(amounts, labels="both")[0].values.tolist() == AMOUNTS


def test_a_first_class_that_counts_up_is_not_a_header():
    assert read([["Risk 1", 1, 2, 3], ["Risk 2", 4, 2, 6]])[0].values.tolist() == [[1, 2, 3], [4, 2, 6]]


def test_titles_margins_totals_and_text_are_handled():
    cells = [
        ["Claims"],
        [],
        [None, "", "Town", "Country", "Total"],
        [None, "A", "1,200.5", 30, 9],
        [None, "Total", 9, 9],
    ]
    assert read(cells)[0].values.tolist() == [[1200.5, 30]]


def test_weights_are_matched_by_label():
    shuffled = dressed([line[::-1] for line in WEIGHTS[::-1]], None, WORDS[::-1], ["b", "a", "c"])
    assert read(dressed(AMOUNTS, None, WORDS, LETTERS), shuffled)[1].values.tolist() == WEIGHTS


def test_a_blank_first_row_stays_paired_with_its_weights():
    table, weights = read([[None] * 3, *AMOUNTS[1:]], WEIGHTS)
    assert (table.values[1:].tolist(), weights.values.tolist()) == (AMOUNTS[1:], WEIGHTS)


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ([dressed(AMOUNTS, None, WORDS, ["A", "B", "A"])], "row 4, column 1: class A appears twice"),
        ([dressed(AMOUNTS, None, WORDS, ["A", None, "B"])], "row 3, column 1: this class has no label"),
        ([dressed(AMOUNTS, None, WORDS, LETTERS), dressed(WEIGHTS, None, WORDS, ["A", "B", "D"])], "no class C"),
        ([[WORDS, [5, 6, 7], ["n/a", 8, 9], [4, 3, 2]]], "first column could be labels"),
        ([[[1, 2, 3, 4], [8, 5, 7, 6]]], "first row could be labels"),
        ([[WORDS]], "only labels"),
    ],
)
def test_doubtful_ranges_are_refused(ranges, cause):
    with pytest.raises(ReservingError, match=cause):
        read(*ranges)
