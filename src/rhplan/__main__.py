"""`python -m rhplan`."""

from rhplan._cli.main import run

if __name__ == "__main__":
    run()
