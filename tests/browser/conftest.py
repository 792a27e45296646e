import os

import pytest

from tests.browser.jupyterlab import find_chromium, jupyterlab


@pytest.fixture(scope="module")
def open_notebook(tmp_path_factory):
    if find_chromium() is None:
        reason = "no Chromium: install it, or set CHROMIUM to the path of a Chrome or Chromium program"
        (pytest.fail if os.environ.get("DRIVELAB_REQUIRE_BROWSER") else pytest.skip)(reason)
    with jupyterlab(tmp_path_factory.mktemp("jupyterlab")) as opener:
        yield opener
