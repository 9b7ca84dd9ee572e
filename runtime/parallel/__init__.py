"""A search, a count or a batch of queries, run in slices that can be saved or sent elsewhere.

One ledger holds all that is open. It lends work to a crew for a short while, and keeps its own copy
until the crew's report takes its place. So whenever the run is cut off, or a worker is lost,
the ledger is whole, and every cycle is in it exactly once.
"""
