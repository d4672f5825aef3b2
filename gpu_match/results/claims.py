from dataclasses import dataclass, field

from .base import Estimate, Result


@dataclass(frozen=True)
class Claim:
    """`verdict` is `consistent`, `contradicted`, `not testable at this size` or `not tested`.

    An experiment on growth lists what it varied (`axis`, `sizes`) and what it found (`measure`,
    `values`).
    """

    name: str
    statement: str
    measurement: str
    verdict: str
    witness: str = ""
    axis: str = ""
    sizes: list[float] = field(default_factory=list)
    values: list[Estimate] = field(default_factory=list)
    measure: str = ""
    theorem: str = ""  # where the paper states it


@dataclass(frozen=True)
class Claims(Result):
    """The paper's claims, each with a measurement and a verdict."""

    command = "claims"

    seed: int
    seconds: float
    claims: list[Claim]
