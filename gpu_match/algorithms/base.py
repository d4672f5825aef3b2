from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from ..hashing import RANK_BITS


@dataclass(frozen=True)
class Algorithm(ABC):
    name: ClassVar[str]
    rank_bits: int = RANK_BITS  # tests keep fewer to force ties

    @property
    @abstractmethod
    def guarantee(self) -> str:
        """What holds for every run, in words."""
