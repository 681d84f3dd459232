"""BGLMM, a Bayesian one-stage model with correlated baselines and effects."""
