"""Lets formmill start its own commands with the interpreter that it runs in."""

from . import main

if __name__ == "__main__":
    main()
