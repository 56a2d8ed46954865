"""`python -m arena` is the command `arena`."""

from arena._cli.main import main

main()
