from tests.interface import current, recorded


def test_nothing_that_users_rely_on_is_gone():
    assert sorted(recorded() - current()) == []


def test_what_is_new_is_on_record():
    assert sorted(current() - recorded()) == [], "run: python -m tests.interface"
