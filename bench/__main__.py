"""Prints a Markdown table of figures beside their targets, and exits 1 if one is missed."""

import argparse
import sys

from . import gpu, greedy, near_maximum, reading, scaling, updates
from .harness import SkipError

BENCHMARKS = {
    "matchings": greedy.matchings,
    "sweeps": greedy.sweeps,
    "threads": scaling.threads,
    "memory": scaling.memory,
    "startup": scaling.startup,
    "quality": near_maximum.quality,
    "phases": near_maximum.phases,
    "repair": near_maximum.repair,
    "maximum": near_maximum.maximum,
    "weighted": greedy.weighted,
    "online": updates.online,
    "reading": reading.edge_lists,
    "gpu": gpu.against_the_cpu,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(BENCHMARKS)}; default all")
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    print("| Figure | Measured | Target | Detail |\n| --- | ---: | --- | --- |")
    all_met = True
    for name in names:
        try:
            for figure in BENCHMARKS[name]():
                all_met &= figure.met
                value = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
                target = figure.target + ("" if figure.met else " **missed**")
                print(
                    f"| {figure.name} | {value}{figure.unit} | {target} | {figure.detail} |",
                    flush=True,
                )
        except SkipError as reason:
            print(f"| {name} | skipped | | {reason} |", flush=True)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
