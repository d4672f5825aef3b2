"""The package's own layers are checked by import-linter, in `make lint`."""

import re

from tests.support.helpers import ROOT

TESTS = sorted((ROOT / "tests").rglob("*.py"))


def test_the_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in TESTS}
    own = [folder for folder in folders if folder.parts[:1] != ("support",)]
    assert [folder for folder in own if not (ROOT / "gpu_match" / folder).is_dir()] == []


def test_no_test_imports_another():
    pattern = re.compile(r"(?m)^\s*(from|import) .*\btest_\w+")
    assert [path.name for path in TESTS if pattern.search(path.read_text())] == []
