"""Rows are hashed in bulk, and must hash as the releases did one by one."""

import hashlib
import json
from datetime import date

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from rose_monitor.store.audit.hashing import new_salts, row_texts, salted_hash, texts_around

VALUES = st.text(), st.integers(), st.booleans(), st.dates(), st.floats(allow_nan=False)
COLUMN = st.one_of(
    st.lists(st.none() | each, min_size=4, max_size=4) for each in (*VALUES, st.one_of(VALUES))
)


def as_released(row):
    filled = {name: value for name, value in row.items() if value is not None}
    return json.dumps(
        filled, default=str, sort_keys=True, separators=(",", ":"), ensure_ascii=False
    )


@pytest.mark.slow
@given(st.dictionaries(st.sampled_from(["b", "day", "day_stated", "void", "z"]), COLUMN))
@example({"b": [1, True, 1.0, None], "z": [0.0, -0.0, 0.0, None]})
@example({"b": ['"\\\n\x7f', "痛 🙂", "", "%s"], "day": [date(987, 6, 5)] * 4})
def test_a_rows_text_is_its_json_without_nulls(columns):
    columns = columns | {"action": ["a"] * 4, "salt": list("wxyz")}
    rows = [dict(zip(columns, each, strict=True)) for each in zip(*columns.values(), strict=True)]
    assert row_texts(columns) == list(map(as_released, rows))
    filled = [f"{before}0f{after}" for before, after in texts_around("previous", columns)]
    assert filled == [as_released(row | {"previous": "0f"}) for row in rows]


def test_each_entry_of_a_batch_has_a_salt_of_its_own():
    salts = new_salts(3)
    assert [len(bytes.fromhex(each)) for each in set(salts)] == [16, 16, 16]
    assert salted_hash(salts[0], "é") == hashlib.sha256(f"{salts[0]}é".encode()).hexdigest()
