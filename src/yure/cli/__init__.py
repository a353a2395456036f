"""The command line. Each command parses, calls one study, and shows its result.

Commands reach the library through ``yure``'s lazy names, so that ``--help`` loads none of it.
"""
