"""The `odograph` command. Each subcommand is a module with `add_parser(subparsers)`."""

import argparse
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from odograph._base.memory import is_out_of_memory
from odograph._base.text import printable
from odograph._base.version import __version__
from odograph._core import InputError
from odograph.cli._streams import ReaderGoneError, guarded_streams
from odograph.cli._wildcards import expand_wildcards

COMMANDS = ("demo", "analyze", "test", "study", "calibrate", "inspect", "stream", "train")
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0 on success and 1 on bad input; exits with 2 on bad usage."""
    words = list(sys.argv[1:] if argv is None else argv)
    with guarded_streams():
        try:
            return _run(words)
        except ReaderGoneError:
            return 0  # Every command writes its files before it lets this end it.
        except KeyboardInterrupt:
            print("odograph: interrupted", file=sys.stderr)
            return _INTERRUPTED
        except (InputError, OSError) as error:
            cause = str(error)
        except Exception as error:
            if not is_out_of_memory(error):
                raise
            cause = "out of memory: free some, or work on a shorter recording"
        # The exception held on to the memory, so the message is printed after its block.
        print(printable(f"odograph: error: {cause}"), file=sys.stderr)
        return 1


def _run(words: Sequence[str]) -> int:
    try:
        args = _parser(words).parse_args(words)
        expand_wildcards(args)
        return int(args.run(args) or 0)
    finally:
        with suppress(ReaderGoneError):
            sys.stdout.flush()


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="odograph",
        description="Walked distance, steps, strides and a track from one body-worn IMU.",
        epilog="examples:\n  odograph demo\n  odograph analyze walk.csv --height 1.80",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"odograph {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # Only the command that runs is imported, so that it starts quickly.
    for name in words[:1] if words and words[0] in COMMANDS else COMMANDS:
        import_module(f"{__name__}.{name}").add_parser(subparsers)
    return parser
