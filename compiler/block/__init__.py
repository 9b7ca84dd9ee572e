"""A solver block: fixed rules, of which each query gives some variables. See docs/block.md."""
