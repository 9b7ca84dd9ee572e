"""The scheduler: one model, a count, a trace or a batch of queries, on lanes anywhere.

One work queue holds all that is open. It leases work to a pool of workers for a short slice of
time, and keeps its own copy until the worker's report takes its place. So whenever the run is cut
off, or a worker is lost, the queue is whole, and every cycle is in it exactly once.
"""
