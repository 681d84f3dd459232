"""The factors and methods of the study. config/studies has the factors' levels."""

SCENARIO = ("restriction", "control_risk", "tau2", "k", "trial_size", "theta")
RESTRICTIONS = ("point_mass", "truncation")
METHODS = ("DL", "REML", "PM")
EXACT = "exact"  # in the `method` column: a perfect estimator of the effects that were drawn
SUPPLEMENT_TAU2 = 0.1
BINDING = 0.1  # the truncation probability above which the bound counts as binding
