"""RIB, review-informed Bayes."""
