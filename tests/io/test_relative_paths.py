"""Paths of many files are found a folder at a time, and are those that each would get alone."""

from pathlib import Path

import pytest

from mtstudio.io.files import relative_path, relative_to


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("event/a.sac", "a.sac"),
        ("event/data/a.sac", "data/a.sac"),
        ("store/day/a.sac", "../store/day/a.sac"),
        ("event/linked/a.sac", "../store/day/a.sac"),
        ("event/linked/../b.sac", "../store/b.sac"),
        ("event/linked/..", "../store"),
        ("event/linked", "../store/day"),
        ("event/link.sac", "../store/day/a.sac"),
        ("b.sac", "../b.sac"),
        ("event", "."),  # as an SDS archive may be; by its name, it would be lost once renamed
        ("event/..", ".."),
    ],
)
def test_links_are_followed(tmp_path, monkeypatch, path, expected):
    monkeypatch.chdir(tmp_path)
    for folder in ("event/data", "store/day"):
        Path(folder).mkdir(parents=True)
    Path("event/linked").symlink_to(tmp_path / "store/day")
    Path("event/link.sac").symlink_to(tmp_path / "store/day/a.sac")
    home = tmp_path / "event"
    for given in (Path(path), tmp_path / path):
        assert relative_to(home)(given) == relative_path(given, home) == expected
