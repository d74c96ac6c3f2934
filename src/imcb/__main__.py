"""`python -m imcb` is the `imcb` command."""

from imcb.cli import main

if __name__ == "__main__":
    main(prog_name="imcb")
