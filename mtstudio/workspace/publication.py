"""Who stands for a solution, and how far."""

import getpass
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum


class Stage(StrEnum):
    """How far a solution has come. Only an analyst makes one preliminary or final."""

    DRAFT = "draft"  # it has not been published
    AUTOMATIC = "automatic"
    PRELIMINARY = "preliminary"
    FINAL = "final"


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


@dataclass(frozen=True)
class Publication:
    stage: Stage = Stage.DRAFT
    analyst: str = field(default_factory=login_name)
    agency: str = ""
    remark: str = ""
    time: datetime | None = None  # UTC; a draft has none

    @property
    def reviewed(self) -> bool:
        return self.stage in (Stage.PRELIMINARY, Stage.FINAL)
