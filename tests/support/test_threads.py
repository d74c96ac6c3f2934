import pytest
from hypothesis import given
from hypothesis import strategies as st

from imcb.support.threads import map_ranges


@given(st.integers(0, 50), st.integers(0, 3000), st.integers(1, 5))
def test_every_piece_is_done_once_and_in_order(first, count, threads):
    pieces, reported = range(first, first + count), []
    ranges = map_ranges(lambda: range, pieces, threads, reported.append)
    assert [piece for done in ranges for piece in done] == list(pieces)
    assert sum(reported) == count


@pytest.mark.parametrize("fault", [ValueError, KeyboardInterrupt])
def test_a_fault_in_one_thread_reaches_the_caller(fault):
    def worker(first, stop):
        if first == 0:
            raise fault

    with pytest.raises(fault):
        map_ranges(lambda: worker, range(10**15), 3)
