"""``python -m yure``."""

from yure.cli.main import main

main()
