"""Work that a browser holds from an earlier page opens whole.

`work_alone.json` is the browser's store as the first release of the page left it, and `record.json` as the next did.
"""

import base64
import hashlib
import json
import re
from pathlib import Path

import pytest
from calibrate_user import starter, write_image

from lp_tracker._formats.yaml_files import read_yaml

STORED = Path(__file__).parents[1] / "stored/version_6/calibration_page"


def key_of_work_alone(page):
    """It depends on the JPEG encoder, so the sample's own may not be that of this machine."""
    footage = {"name": "south", "file": "calibration_page/south.png", "size": [1280, 720], "pictures": ["Image"]}
    data = {"footage": [footage | {"frameRate": None, "hasOwnTimes": False}], "rig": None, "maxResidual": 0.2 * 1.7}
    picture = base64.b64decode(re.search(r'id="blob-0-0">(.*?)<', page.read_text())[1])
    return "lp-tracker:calibrate:" + hashlib.sha256(json.dumps(data).encode() + picture).hexdigest()


def restore(user, items):
    user.page.evaluate("(items) => Object.assign(localStorage, items) && null", items)
    user.reload()


@pytest.mark.parametrize("sample", ["work_alone.json", "record.json"])
def test_the_page_of_the_same_inputs_has_the_work(open_page, sample, tmp_path):
    user, items = starter(open_page, tmp_path)(STORED / "south.png"), json.loads((STORED / sample).read_text())
    if sample == "work_alone.json":
        items = {key_of_work_alone(tmp_path / "page.html"): items.popitem()[1]}
    restore(user, items)
    assert user.marks[6, :2].tolist() == [640, 600] and "Another page" not in user.messages
    assert read_yaml(user.save(tmp_path / "rig.yaml", "Save anyway")) == read_yaml(STORED / "rig.yaml")


def test_work_that_was_kept_by_its_pictures_is_offered_to_a_page_of_another_frame(open_page, tmp_path):
    user = starter(open_page, tmp_path)(write_image(tmp_path / "stand.png"))
    restore(user, json.loads((STORED / "work_alone.json").read_text()))
    user.press("Use them")
    saved, stored = read_yaml(user.save(tmp_path / "rig.yaml", "Save anyway")), read_yaml(STORED / "rig.yaml")
    assert (saved["cameras"], saved["area"]) == (stored["cameras"], stored["area"])
