from dataclasses import dataclass

from .base import Result
from .sensitivity import Sensitivity


@dataclass(frozen=True)
class SurveyRow:
    graph: str
    result: Sensitivity | None
    error: str = ""


@dataclass(frozen=True)
class Survey(Result):
    """The same job on several graphs."""

    command = "sensitivity-of-several"

    rows: list[SurveyRow]
