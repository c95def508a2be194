import warnings
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from frobenius.symbolic.grammar import syntax_tree
from frobenius.symbolic.warning_filter import own_warnings


@pytest.mark.parametrize("action", ["ignore", "error"])
def test_another_threads_warning_is_neither_lost_nor_raised(action):
    with pytest.warns(UserWarning, match="theirs"), own_warnings(action):
        ThreadPoolExecutor(1).submit(warnings.warn, "theirs").result()


def test_own_warnings_are_ignored_or_raised(recwarn):
    syntax_tree("1if x else 2", 10)
    assert not recwarn
    with pytest.raises(RuntimeWarning), own_warnings("error"):
        warnings.warn("ours", RuntimeWarning, stacklevel=1)


def test_threads_that_overlap_leave_the_filters_as_they_were():
    before, entered, first_left = list(warnings.filters), Event(), Event()

    def second():
        with own_warnings("error"):
            entered.set()
            first_left.wait()

    with ThreadPoolExecutor(1) as pool:
        with own_warnings("ignore"):
            pool.submit(second)
            entered.wait(0.2)
        first_left.set()
    assert warnings.filters == before
