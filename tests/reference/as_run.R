# Writes as_run_trials.csv and as_run_fits.csv: meta-analyses, and their fits by the solvers that
# Martin (2020) ran, written here in plain R as docs/martin2020.md describes them. PMRM is lme4's.
#
#     Rscript tests/reference/as_run.R        (R 4.2, lme4 1.1-31)
suppressMessages(library(lme4))
folder <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
set.seed(83)

# Each returns tau2, and NA for a failure.
paule_mandel <- function(y, v) {
  tau2 <- 0
  for (step in 1:98) {
    w <- 1 / (v + tau2)
    squares <- (y - weighted.mean(y, w))^2
    excess <- sum(w * squares) - (length(y) - 1)
    if (excess <= 0) return(tau2)
    tau2 <- tau2 + excess / sum(w^2 * squares)
  }
  NA
}

fixed_point <- function(y, v, method) {
  tau2 <- 0
  lives <- if (method == "AREML") 1 else 2
  inflation <- if (method == "AREML") length(y) / (length(y) - 1) else 1
  for (step in 1:99) {
    w <- 1 / (v + tau2)
    new <- weighted.mean(inflation * (y - weighted.mean(y, w))^2 - v, w^2)
    if (method == "REML") new <- new + 1 / sum(w)
    if (new >= 0 && round(new - tau2, 6) == 0) return(new)
    lives <- lives - (new < 0)
    if (lives == 0) return(0)
    tau2 <- max(new, 0)
  }
  NA
}

em <- function(treated, events, q) {
  size <- length(q)
  weight <- rep(1 / size, size)
  joint <- function() {
    matrix(rep(weight, each = length(events)) * dbinom(treated, events, rep(q, each = length(events))), ncol = size)
  }
  ratio <- function(member) sum(member * treated) / (sum(member * events) - sum(member * treated))
  terms <- joint()
  likelihood <- log(prod(rowSums(terms)))
  resets <- 0
  for (step in 1:4999) {
    members <- terms / rowSums(terms)
    members[is.na(members)] <- 1 / size
    rr <- numeric(size)
    for (j in 1:size) {
      while (!is.finite(rr[j] <- ratio(members[, j]))) {
        members[which.min(members[, j]), j] <- 1 / size
        resets <- resets + 1
      }
    }
    weight <- colMeans(members)
    q <- rr / (1 + rr)
    terms <- joint()
    change <- -likelihood + (likelihood <- log(prod(rowSums(terms))))
    if (is.na(change) || abs(change) < 1e-7) break
  }
  list(weight = weight, rr = rr, q = q, likelihood = likelihood, resets = resets,
       settled = isTRUE(abs(change) < 1e-7))
}

# tau2, the log RR, the number of components and the resets in all the models tried.
mixture <- function(trials, y) {
  events <- trials$ai + trials$ci
  ends <- plogis(range(y[events > 0]))
  models <- list()
  chosen <- NULL
  for (size in 1:5) {
    start <- c(ends[1] + (seq_len(size - 1) - 1) * diff(ends) / size, ends[2])
    models[[size]] <- em(trials$ai[events > 0], events[events > 0], start)
    if (any(abs(diff(models[[size]]$q)) < 0.001)) {
      chosen <- size - 1
      break
    }
  }
  deviance <- -2 * sapply(models, `[[`, "likelihood")
  lrt <- bic <- chosen
  if (is.null(chosen)) {
    bic <- which.min(deviance + 2 * (1:5) * log(sum(events > 0)))
    lrt <- which(!c(-diff(deviance) > qchisq(0.95, 2), FALSE) %in% TRUE)[1]
  }
  lapply(c(MM = bic, `MM-lrt` = lrt), function(size) {
    model <- models[[size]]
    mean <- sum(model$weight * log(model$rr))
    tau2 <- if (model$settled) sum(model$weight * (log(model$rr) - mean)^2) else NA
    c(tau2, if (is.na(tau2)) NA else mean * (mean >= 1e-5), size, sum(sapply(models, `[[`, "resets")))
  })
}

poisson_mixed <- function(trials) {
  arms <- data.frame(
    trial = seq_len(nrow(trials)), treated = rep(0:1, each = nrow(trials)),
    events = c(trials$ci, trials$ai), size = c(trials$n2i, trials$n1i)
  )
  settings <- glmerControl("Nelder_Mead", tolPwrss = 1e-3, optCtrl = list(maxfun = 1e5), calc.derivs = FALSE)
  tryCatch({
    model <- suppressMessages(glmer(events ~ treated + (treated | trial), arms, poisson, settings,
                                    nAGQ = 0, offset = log(size)))
    c(VarCorr(model)$trial[2, 2], fixef(model)[[2]])
  }, error = function(e) c(NA, NA))
}

draw <- function(k, baseline, effect, sizes, spread) {
  repeat {
    n <- round(runif(k, sizes[1], sizes[2]))
    control <- rnorm(k, baseline, spread)
    risks <- pmin(exp(cbind(control + rnorm(k, effect, 0.7), control)), 0.9)
    trials <- data.frame(ai = rbinom(k, n, risks[, 1]), n1i = n, ci = rbinom(k, n, risks[, 2]), n2i = n)
    if (sum(trials$ci) > 0) return(trials)
  }
}

effects <- function(trials) {
  t <- trials + 0.5 * (trials$ai == 0 | trials$ci == 0)
  both <- trials$ai == trials$n1i & trials$ci == trials$n2i
  t <- t + outer(both, c(0.5, 1, 0.5, 1))
  list(y = log(t$ai / t$n1i * t$n2i / t$ci), v = 1 / t$ai - 1 / t$n1i + 1 / t$ci - 1 / t$n2i)
}

risks <- list(c(-6.9, 1.6), c(-4.6, 1.6), c(-2.3, 1.6), c(-5.3, -1.6), c(-3, -1.6))
sizes <- list(c(10, 10), c(10, 200), c(1000, 2000))
design <- expand.grid(k = c(5, 10, 30), risk = 1:5, size = 1:3, spread = sqrt(c(0.1, 3)), copy = 1:2)
sets <- with(design, Map(function(k, risk, size, spread) {
  draw(k, risks[[risk]][1], risks[[risk]][2], sizes[[size]], spread)
}, k, risk, size, spread))
# Rare outcomes are added on purpose: likelihoods that underflow, and fixed points that fail.
sets <- c(sets, lapply(c(60, 100, 100, 100), function(k) draw(k, -2.3, 1.6, c(1000, 2000), 0.3)))
for (method in rep(c("ML", "REML", "AREML"), 4)) {
  repeat {
    trials <- draw(10, -6.9, 1.6, c(200, 200), sqrt(3))
    if (is.na(with(effects(trials), fixed_point(y, v, method)))) break
  }
  sets <- c(sets, list(trials))
}

fits <- do.call(rbind, lapply(seq_along(sets), function(meta) {
  e <- effects(sets[[meta]])
  rows <- c(
    list(PM = paule_mandel(e$y, e$v), PMRM = poisson_mixed(sets[[meta]])),
    sapply(c("ML", "REML", "AREML"), function(method) fixed_point(e$y, e$v, method), simplify = FALSE),
    mixture(sets[[meta]], e$y)
  )
  values <- signif(t(sapply(rows, `[`, 1:4)), 10)
  colnames(values) <- c("tau2", "estimate", "components", "resets")
  data.frame(meta, method = names(rows), values)
}))
write <- function(table, name) write.csv(table, file.path(folder, name), row.names = FALSE, quote = FALSE, na = "")
write(do.call(rbind, Map(cbind, meta = seq_along(sets), sets)), "as_run_trials.csv")
write(fits, "as_run_fits.csv")
