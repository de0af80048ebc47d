"""Names are numbered as they first appear, however the threads interleave, and sorted into node order."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import node_order

from graphsim.core.edges import Edges, NamedEdges
from graphsim.core.names import NameIndex, Names
from graphsim.core.threads import Workers
from graphsim.kernels import strings

short_or_long = st.builds(str.__mul__, st.sampled_from("abcé"), st.integers(0, 12))


def numbered(texts):
    ids = {}
    return [ids.setdefault(text, len(ids)) for text in texts]


@given(st.lists(st.lists(short_or_long, max_size=50), max_size=6), st.integers(0, 3))
def test_look_ups_may_run_ahead(batches, ahead):
    index, begun, ids = NameIndex(), [], []
    for batch in batches:
        begun.append(index.begin(Names.of(batch)))
        if len(begun) > ahead:
            ids += begun.pop(0)().tolist()
    ids += [each for finish in begun for each in finish().tolist()]
    assert ids == numbered(text for batch in batches for text in batch)


@given(st.lists(short_or_long, unique=True, min_size=1), st.data())
def test_a_look_up_trusts_no_name_that_was_added_after_it_began(texts, data):
    index, names, count = NameIndex(), Names.of(texts), data.draw(st.integers(0, len(texts)))
    ids = index.add(names)
    strings.look_up(names.strings, names.keys, index._table, index._known(), count, ids)
    assert ids.tolist() == [min(i, count) for i in range(len(texts))]


def test_many_threads_give_the_same_numbers_as_one():
    drawn = np.random.default_rng(1).integers(0, 60_000, (100, 2, 2000)).tolist()
    batches = [[[f"{'host-' * (n % 3)}{n}" for n in column] for column in batch] for batch in drawn]
    edges = Edges.number([NamedEdges(*map(Names.of, batch)) for batch in batches], workers=Workers(8))
    ids = np.stack([edges.sources.reshape(100, -1), edges.targets.reshape(100, -1)], axis=1)
    assert ids.ravel().tolist() == numbered(text for batch in batches for column in batch for text in column)


@pytest.mark.parametrize("few", [0, 100], ids=["by pyarrow", "by Python"])
@given(st.sets(st.text("aZé😀\uffff0-", min_size=1) | st.integers(-(10**25), 10**25).map(str), max_size=30).map(sorted))
def test_node_order(few, texts):
    with mock.patch("graphsim.core.names.FEW", few):
        assert [texts[i] for i in Names.of(texts).order()] == sorted(texts, key=node_order)
