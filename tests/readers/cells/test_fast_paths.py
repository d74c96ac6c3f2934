"""The block-wise paths must give exactly what the careful ones give."""

import csv
import io
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imcb.errors import InputError
from imcb.readers.cells import rows as tables
from imcb.readers.cells.interning import Cells, Interner, clean, clean_all
from imcb.readers.cells.splitting import Dialect, split_block
from imcb.readers.cells.weights import read_distinct, read_fractions, read_plain
from imcb.readers.networks import read_edges

ODD = ["", " ", "\t", '""', '"a,b"', '"a b"', '"x""y"', '"l\nm"', '"', 'a"b', ' "a"', '"a" ']
ODD += ["#", "#t", "% c", "```", "{}", "{'p': 1}", "é", "e\u0301", "a b", "2", "from", "\x0c"]


@st.composite
def nearly_regular_tables(draw):
    separator = draw(st.sampled_from([",", ";", "\t", " ", "  ", ", "]))
    third = draw(st.sampled_from([[], ["0.5"], ['"1"'], [""], ["{'p': 0.5, 'q': 1}"]]))
    label = st.sampled_from(["1", "2", "30", "ann", '"bob"', "a-label-of-some-length"])
    rows = draw(st.lists(st.tuples(label, label).map(lambda pair: [*pair, *third]), min_size=2))
    for _ in range(draw(st.integers(0, 2))):
        row, at = draw(st.sampled_from(rows)), draw(st.integers(0, 2))
        row[at : at + draw(st.integers(0, 3))] = draw(st.lists(st.sampled_from(ODD), max_size=3))
    header = draw(st.sampled_from([[], [["from", "to", "p"][: 2 + len(third)]]]))
    ending = st.sampled_from(["\n", "\n", "\r\n", "\r", "\n\n"])
    return "".join(separator.join(row) + draw(ending) for row in header + rows)


def outcome(path, weights):
    try:
        edges = read_edges(path, weights=weights)
    except InputError as error:
        return str(error)
    arrays = edges.sources, edges.targets, edges.weights, edges.lines
    return edges.labels, edges.notes, [np.asarray(array).tolist() for array in arrays]


@settings(max_examples=150)
@given(nearly_regular_tables(), st.sampled_from([1, 20, 2**20]), st.sampled_from(["wc", "column"]))
def test_both_ways_of_splitting_agree(save, text, block_bytes, weights):
    path = save(text)
    whole = outcome(path, weights)
    with patch.object(tables, "BLOCK_BYTES", block_bytes):
        fast = outcome(path, weights)
        with patch.object(tables, "split_block", lambda *_: None):
            assert outcome(path, weights) == fast
    # Of several faults, which one is met first may depend on the blocks.
    assert fast == whole or (isinstance(fast, str) and isinstance(whole, str))


@pytest.mark.parametrize(
    ("block", "dialect", "width"),
    [
        (b" 1  2\r\n\r\n3\t4", Dialect(None), 2),
        (b'"Lee, A","x""y",0.5\n"b",c,\n', Dialect(b","), 3),
        (b"a;b;\nC#;d;\n", Dialect(b";"), 2),
        (b"a b {'p': 1}\nb c {}\n", Dialect(None, has_data=True), 3),
    ],
)
def test_usual_files_take_the_fast_path(block, dialect, width):
    assert len(split_block(block, dialect, width).lines) == 2


@given(
    st.lists(st.lists(st.text('ab,;"\n\t é', min_size=1), min_size=2, max_size=2), min_size=1),
    st.sampled_from(",;\t"),
)
def test_reads_what_the_csv_module_writes(pairs, rows, separator):
    rows = [[f"x{cell}x" for cell in row] for row in rows]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows([["from", "to"], *rows])
    assert pairs(text.getvalue()) == [">".join(row) for row in rows]


cell = st.builds(str.__mul__, st.text("abé", max_size=3), st.sampled_from([1, 4, 8, 33, 48, 96]))


@given(st.lists(st.lists(cell, max_size=30), max_size=6))
def test_the_interner_agrees_with_a_dictionary(blocks):
    interner, numbers = Interner(), {}
    for block in blocks:
        codes = interner.add(Cells.of([text.encode() for text in block]))
        assert codes.tolist() == [numbers.setdefault(text, len(numbers)) for text in block]
    assert interner.texts() == list(numbers)


@given(st.lists(st.text('a" \xa0\ufeff', max_size=4), max_size=3))
@settings(max_examples=300)
def test_cleaning_in_bulk(raw):
    assert clean_all(raw) == list(map(clean, raw))


@given(st.floats(0, 1).map(repr) | st.text('01.,e-+ "_n', max_size=6))
@settings(max_examples=200)
def test_both_ways_of_reading_probabilities_agree(text):
    cells = Cells.of([b"0.5", text.encode()])
    if (values := read_plain(cells)) is not None:
        assert values.tolist() == read_distinct(cells).tolist()
    if not np.isnan(value := read_fractions(cells)[1]):
        assert value == read_distinct(cells)[1]


def test_fractions_are_rounded_exactly_as_float_does():
    rng = np.random.default_rng(2)
    wholes, lengths = (
        rng.integers(10**19, size=100_000, dtype=np.uint64),
        rng.integers(12, 22, 100_000),
    )
    texts = [f"0.{whole:019d}"[:length] for whole, length in zip(wholes, lengths, strict=True)]
    values = read_fractions(Cells.of([text.encode() for text in texts]))
    if not (read := ~np.isnan(values)).any():
        pytest.skip("needs extended precision")
    assert read.mean() > 0.99
    assert np.array_equal(values[read], np.array(list(map(float, texts)))[read])


def test_a_file_of_many_blocks(save, monkeypatch):
    monkeypatch.setattr(tables, "BLOCK_BYTES", 2**15)
    rng = np.random.default_rng(1)
    ends, weights = rng.integers(5000, size=(20_000, 2)), rng.random(20_000).tolist()
    lines = [f"n{u},n{v},{p}\n" for (u, v), p in zip(ends, weights, strict=True)]
    edges = read_edges(save("".join(lines)), weights="column")
    assert edges.labels == list(dict.fromkeys(f"n{node}" for node in ends.ravel()))
    assert [edges.labels[node] for node in edges.targets] == [f"n{v}" for v in ends[:, 1]]
    assert edges.weights.tolist() == weights
    lines[15_000] = "a,b,1.01\n"
    with pytest.raises(InputError, match=r"line 15001: 1\.01 is not a probability"):
        read_edges(save("".join(lines)), weights="column")
