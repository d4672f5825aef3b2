"""Experiments on the results of Yoshida and Zhou's paper. docs/claims.md discusses them."""
