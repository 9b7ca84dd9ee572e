"""`python -m satc`."""

from satc.cli import main

main()
