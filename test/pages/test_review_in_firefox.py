"""The review page's main paths, in Firefox."""

import pytest
from review_scenes import visits, write_filmed

pytestmark = pytest.mark.parametrize("browser", ["firefox"], indirect=True)


def test_answers_outlast_a_reload_and_are_saved(review, tmp_path):
    user = review(write_filmed(tmp_path / "visits", visits()))
    user.type_name("José")
    assert [row["name"] for row in user.save()] == ["José"]
    user.page.click("#no-target")
    user.page.reload()
    user.page.wait_for_selector("body[data-ready]")
    assert [row["name"] for row in user.save()] == ["José", "-"]
