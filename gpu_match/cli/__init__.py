"""The `gpu-match` command. Nothing here imports NumPy until a command runs."""

from .parser import parse
from .running import run_program


def main() -> None:
    def program() -> None:
        arguments = parse()
        from . import commands

        commands.check_outputs(arguments)
        getattr(commands, arguments.command.replace("-", "_"))(arguments)

    run_program(program)
