"""Each command calls one public function and prints its result."""

import sys
from collections.abc import Callable
from typing import Any

from .. import api, comparing
from ..graph import Graph
from ..report import tables, terminal
from ..report.atomic import check_output
from ..sources import read_graph
from .parser import Arguments
from .running import CHECK_FAILED, print_json, say, work


def sensitivity(arguments: Arguments) -> None:
    check_output(arguments.table, tables.TABLE_SUFFIXES, inputs=(arguments.graph, arguments.only))
    graph, options = _read(arguments), arguments.given("job", "algorithm", "running")
    result = work(lambda progress: api.sensitivity(graph, progress=progress, **options))
    try:
        _show(arguments, result, terminal.show_sensitivity)
    finally:  # a closed pipe must not cost the table, nor a full disk the summary
        if arguments.table:
            tables.save_table(result.table, arguments.table)
            say(f"wrote {arguments.table}")


def match(arguments: Arguments) -> None:
    check_output(arguments.output, tables.TABLE_SUFFIXES, inputs=[arguments.graph])
    graph = _read(arguments)
    matching = work(lambda _: api.match(graph, **arguments.given("job", "algorithm", "running")))
    if arguments.output:
        tables.save_pairs(matching, arguments.output)
        say(f"wrote {arguments.output}")
    if arguments.json:
        print_json(matching.to_dict())
    elif arguments.output or sys.stdout.isatty():
        terminal.show_matching(terminal.console(), matching, with_pairs=not arguments.output)
    else:
        terminal.show_matching(terminal.console(stderr=True), matching, with_pairs=False)
        tables.write_pairs(matching, sys.stdout.buffer)


def match_batch(arguments: Arguments) -> None:
    check_output(arguments.mates, tables.BATCH_SUFFIXES, inputs=[arguments.graph])
    graph, options = _read(arguments), arguments.given("job", "algorithm", "running")
    batch = work(lambda progress: api.run_batch(graph, progress=progress, **options))
    if arguments.mates:
        tables.save_batch(batch.mates, graph.labels, arguments.mates)
        say(f"wrote {arguments.mates}")
    _show(arguments, batch, terminal.show_batch)


def compare(arguments: Arguments) -> None:
    graph, options = _read(arguments), arguments.given("job", "algorithm", "running")
    result = work(lambda progress: comparing.compare(graph, progress=progress, **options))
    _show(arguments, result, terminal.show_comparison)


def churn(arguments: Arguments) -> None:
    from .. import online

    old, new = _read(arguments, arguments.old), _read(arguments, arguments.new)
    result = work(lambda _: online.churn(old, new, **arguments.given("algorithm", "running")))
    _show(arguments, result, terminal.show_churn)


def replay(arguments: Arguments) -> None:
    from .. import online

    graph, options = _read(arguments), arguments.given("updates", "algorithm", "running")
    result = work(lambda progress: online.replay(graph, progress=progress, **options))
    _show(arguments, result, terminal.show_replay)


def claims(arguments: Arguments) -> None:
    from .. import claiming

    result = work(lambda progress: claiming.claims(progress=progress, **arguments.given("running")))
    _show(arguments, result, terminal.show_claims)


def doctor(arguments: Arguments) -> None:
    from ..doctor import check_up

    checkup = work(lambda _: check_up(arguments.device))
    _show(arguments, checkup, terminal.show_checkup)
    if not checkup.passed:
        sys.exit(CHECK_FAILED)


def info(arguments: Arguments) -> None:
    _show(arguments, api.info(_read(arguments)), terminal.show_info)


def _read(arguments: Arguments, name: str | None = None) -> Graph:
    return work(lambda _: read_graph(name or arguments.graph, **arguments.given("reading")))


def _show(arguments: Arguments, result: Any, show: Callable[[Any, Any], None]) -> None:
    if arguments.json:
        print_json(result.to_dict())
    else:
        show(terminal.console(), result)
