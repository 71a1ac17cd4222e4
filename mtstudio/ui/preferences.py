"""What the window remembers between runs: its layout, its theme and the recent events."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_config_path, user_data_path

from mtstudio.engine.errors import InputError
from mtstudio.io.files import write_file

_MOST_RECENT = 8


def config_folder() -> Path:
    return Path(os.environ.get("MTSTUDIO_CONFIG_DIR") or user_config_path("mtstudio", False))


def catalogue_path() -> Path:
    folder = os.environ.get("MTSTUDIO_CONFIG_DIR") or user_data_path("mtstudio", False)
    return Path(preference("catalogue", "") or Path(folder, "catalogue.sqlite"))


def _stored() -> dict[str, Any]:
    with suppress(OSError, ValueError):
        stored = json.loads((config_folder() / "window.json").read_bytes())
        if isinstance(stored, dict):
            return stored
    return {}


def preference(key: str, default: Any) -> Any:
    value = _stored().get(key)
    return value if isinstance(value, type(default)) else default


def remember(**values: Any) -> None:
    """Store these preferences. A failure to write them is not worth an interruption."""
    with suppress(InputError):
        write_file(config_folder() / "window.json", json.dumps(_stored() | values, indent=1))


def recent_paths() -> list[Path]:
    return [Path(name) for name in preference("recent", []) if os.path.exists(str(name))]  # noqa: PTH110


def remember_recent(path: Path) -> None:
    names = dict.fromkeys([str(path.resolve()), *preference("recent", [])])
    remember(recent=list(names)[:_MOST_RECENT])
