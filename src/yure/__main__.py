"""The ``yure`` command, and ``python -m yure``."""

import sys


def start() -> None:
    try:
        from yure.cli.main import main  # noqa: PLC0415 - Ctrl-C may come while this loads
    except KeyboardInterrupt:
        sys.exit("Stopped.")
    main()


if __name__ == "__main__":
    start()
