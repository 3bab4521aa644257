"""What each release offered is all still there. Later ones may add to it, and take nothing away."""

import json
from functools import cache

import pytest
from released.describe import EXAMPLES, PARTS

RELEASES = [json.loads(path.read_text("utf-8")) for path in EXAMPLES.parent.glob("*.json")]


@cache
def released_and_present(part):
    return {line for release in RELEASES for line in release.get(part, ())}, set(PARTS[part]())


@pytest.mark.parametrize("part", PARTS)
def test_nothing_that_was_released_is_gone(part):
    released, present = released_and_present(part)
    assert released and sorted(released - present) == []


@pytest.mark.parametrize("part", ["python_names", "templates"])
def test_no_released_function_or_macro_has_a_new_required_argument(part):
    released, present = released_and_present(part)
    names, added = {line.partition("(")[0] for line in released}, present - released
    assert [line for line in added if line.endswith("required") and line.partition("(")[0] in names] == []
