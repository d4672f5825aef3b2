"""What `doctor` finds."""

from dataclasses import dataclass

from .base import Result


@dataclass(frozen=True)
class BackendHealth:
    name: str
    available: bool
    detail: str  # the hardware, or what is missing
    faults: dict[str, str]  # per algorithm checked; empty text for a pass

    @property
    def passed(self) -> bool:
        return not any(self.faults.values())


@dataclass(frozen=True)
class Checkup(Result):
    command = "doctor"
    derived = ("passed",)

    installed: dict[str, str]
    backends: list[BackendHealth]
    auto: str

    @property
    def passed(self) -> bool:
        return all(backend.passed for backend in self.backends)
