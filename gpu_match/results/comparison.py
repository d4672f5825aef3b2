from dataclasses import astuple, dataclass, field

from .base import Estimate, GraphInfo, Result, share
from .sensitivity import Sensitivity


@dataclass(frozen=True)
class Contender:
    """One algorithm's row. If its settings passed a limit, `refused` says how."""

    title: str
    result: Sensitivity | None
    seconds_per_matching: float | None
    refused: str = ""


@dataclass(frozen=True)
class Comparison(Result):
    """Several algorithms on one graph. Each of `rows` holds a whole `Sensitivity`."""

    command = "compare"
    derived = ("worth_choosing",)

    graph: GraphInfo = field(repr=False)
    delete: str
    metric: str
    seed: int
    maximum_size: int | None
    rows: list[Contender]
    unfinished: list[str] = field(default_factory=list)  # the titles still to come

    @property
    def results(self) -> list[Sensitivity]:
        """Of the rows that were not refused."""
        return [row.result for row in self.rows if row.result]

    @property
    def worth_choosing(self) -> list[str]:
        """The titles of the algorithms that no other beats."""
        return [result.title for result in self.results if not self.beaten_by(result)]

    def quality(self, result: Sensitivity) -> Estimate:
        """Its share of the maximum size."""
        return Estimate(*(share(x, self.maximum_size) or 0 for x in astuple(result.size)))

    def beaten_by(self, result: Sensitivity) -> list[Sensitivity]:
        """Those that are no worse in quality or in average change, and clearly better in one."""
        own = self.quality(result)

        def beats(other: Sensitivity) -> bool:
            quality, average = self.quality(other), other.average
            is_no_worse = quality.mean >= own.mean and average.mean <= result.average.mean
            return is_no_worse and (quality.low > own.high or average.high < result.average.low)

        return [other for other in self.results if beats(other)]
