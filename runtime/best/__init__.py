"""The search for the best answer: a model of a formula with the best value of its objective."""
