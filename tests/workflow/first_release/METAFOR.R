fit <- function(trials) {
  model <- metafor::rma(yi, vi, data = trials, method = "DL")
  list(tau2 = model$tau2, estimate = model$beta, se = model$se)
}
