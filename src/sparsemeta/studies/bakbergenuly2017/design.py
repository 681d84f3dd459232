"""The factors, methods and metrics of the study. config/studies has the factors' levels."""

SCENARIO = ("control_risk", "theta", "k", "arm_size", "rho")
FACTORS = (*SCENARIO, "pooling", "method")
METHODS = ("BB-M", "BB-REML", "BB-MP", "BB-cMP", "BB-BD")
METRICS = ("rho_bias", "rho_coverage", "theta_bias", "or_relative_bias", "coverage", "failed")
