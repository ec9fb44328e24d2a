"""`python -m lfopt`."""

from lfopt.cli import main

if __name__ == "__main__":
    main()
