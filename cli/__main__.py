"""`python -m frobenius.cli` is the `frobenius` command."""

from .main import main

if __name__ == "__main__":
    main()
