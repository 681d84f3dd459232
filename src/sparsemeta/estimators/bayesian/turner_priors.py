"""Lognormal priors for the tau2 of a log odds ratio (Turner et al. 2015, Table IV).

Importing this loads no NumPy, so that a request can be checked before anything is fitted.
"""

from sparsemeta.core.errors import OptionError

GENERAL = "general"
COMPARISON_TYPES = (
    "drug-placebo",
    "drug-drug",
    "nondrug-placebo",
    "nondrug-drug",
    "nondrug-nondrug",
)

_GENERAL_PRIOR = (-2.56, 1.74)
# The mean and standard deviation of log tau2, for each type of comparison in turn.
_PRIORS = {
    "mortality": ((-3.95, 1.34), (-4.18, 1.41), (-4.17, 1.55), (-2.92, 1.02), (-3.50, 1.26)),
    "obstetric": ((-3.52, 1.74), (-3.75, 1.79), (-3.74, 1.91), (-2.49, 1.50), (-3.08, 1.68)),
    "major-morbidity": ((-3.71, 1.74), (-3.95, 1.79), (-3.93, 1.91), (-2.68, 1.51), (-3.27, 1.68)),
    "resource-use": ((-2.34, 1.74), (-2.58, 1.79), (-2.56, 1.91), (-1.31, 1.50), (-1.90, 1.68)),
    "surgical": ((-2.14, 1.74), (-2.37, 1.79), (-2.36, 1.91), (-1.11, 1.50), (-1.69, 1.68)),
    "withdrawals": ((-2.99, 1.74), (-3.23, 1.79), (-3.21, 1.91), (-1.96, 1.51), (-2.55, 1.68)),
    "structural": ((-2.71, 1.74), (-2.94, 1.79), (-2.93, 1.92), (-1.67, 1.51), (-2.26, 1.68)),
    "physical-health": ((-2.29, 1.53), (-2.53, 1.58), (-2.51, 1.72), (-1.26, 1.25), (-1.85, 1.46)),
    "adverse-events": ((-1.87, 1.52), (-2.10, 1.58), (-2.10, 1.71), (-0.84, 1.24), (-1.43, 1.45)),
    "infection": ((-2.49, 1.52), (-2.73, 1.58), (-2.71, 1.71), (-1.46, 1.24), (-2.05, 1.45)),
    "symptoms": ((-2.06, 1.51), (-2.29, 1.58), (-2.28, 1.71), (-1.03, 1.24), (-1.61, 1.45)),
    "pain": ((-1.83, 1.52), (-2.06, 1.58), (-2.05, 1.71), (-0.80, 1.25), (-1.38, 1.45)),
    "quality-of-life": ((-2.54, 1.54), (-2.78, 1.60), (-2.77, 1.73), (-1.51, 1.27), (-2.10, 1.47)),
    "mental-health": ((-2.12, 1.53), (-2.35, 1.60), (-2.34, 1.72), (-1.09, 1.27), (-1.67, 1.47)),
    "biomarkers": ((-1.77, 1.52), (-2.00, 1.58), (-1.99, 1.71), (-0.74, 1.24), (-1.33, 1.45)),
    "subjective": ((-2.70, 1.52), (-2.93, 1.58), (-2.92, 1.71), (-1.67, 1.25), (-2.26, 1.45)),
}
OUTCOME_TYPES = tuple(_PRIORS)


def turner_prior(outcome_type: str, comparison_type: str) -> tuple[float, float]:
    """The mean and SD of log tau2. Raises OptionError, listing the types, if there is no prior."""
    if outcome_type == comparison_type == GENERAL:
        return _GENERAL_PRIOR
    problems = [
        f"Turner's priors go by outcome and comparison together, so give {name} too: one of "
        + ", ".join(known)
        if given == GENERAL
        else f"{name} {given!r} is not one of {', '.join((GENERAL, *known))}"
        for name, given, known in (
            ("outcome_type", outcome_type, OUTCOME_TYPES),
            ("comparison_type", comparison_type, COMPARISON_TYPES),
        )
        if given not in known
    ]
    if problems:
        raise OptionError(*problems)
    return _PRIORS[outcome_type][COMPARISON_TYPES.index(comparison_type)]
