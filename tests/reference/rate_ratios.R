# Writes rate_ratio_trials.csv and rate_ratios.csv: `Rscript rate_ratios.R` in this folder.
# The first two data sets are Niel-Weise et al. (2008) and Hart et al. (1999). The rest are made up.
suppressMessages({
  library(metafor)
  library(lme4)
})

columns <- c("x1i", "t1i", "x2i", "t2i")
made_up <- function(x1i, t1i, x2i, t2i) data.frame(x1i, t1i, x2i, t2i)
sets <- list(
  nielweise2008 = metadat::dat.nielweise2008[columns],
  hart1999 = metadat::dat.hart1999[columns],
  zeros = made_up(
    c(0, 3, 0, 7, 1, 0, 12, 2), c(41.5, 120.25, 18.7, 310.2, 77.3, 25.1, 402.8, 66.6),
    c(2, 0, 0, 19, 6, 0, 4, 9), c(39.9, 61.4, 20.2, 295.5, 80.1, 12.4, 199.3, 70.7)
  ),
  more_events_than_time = made_up(
    c(31, 8, 0, 54, 17, 3), c(4.5, 0.8, 0.25, 12.1, 3, 3),
    c(22, 19, 4, 61, 5, 3), c(4.1, 0.9, 0.3, 6.2, 3, 3)
  ),
  unequal_time = made_up(
    c(16, 0, 9, 30, 4), c(1620, 88, 905, 2410, 777), c(4, 1, 0, 2, 7), c(395, 31, 240, 650, 180)
  )
)

two_stage <- c(FE = "EE", DL = "DL", HO = "HE", HS = "HS", SJ = "SJ", PM = "PM", ML = "ML", REML = "REML")
tight <- list(threshold = 1e-12, tol = 1e-12, maxiter = 10000, stepadj = 0.5)

fits_of <- function(name) {
  d <- sets[[name]]
  row <- function(method, estimate, se, tau2 = NA, ci_low = NA, ci_high = NA) {
    data.frame(set = name, method, estimate = c(estimate), se, tau2, ci_low, ci_high)
  }
  effects <- escalc("IRR", x1i = x1i, t1i = t1i, x2i = x2i, t2i = t2i, data = d)
  rows <- lapply(names(two_stage), function(method) {
    f <- rma(yi, vi, data = effects, method = two_stage[[method]], control = tight)
    row(method, f$beta, f$se, f$tau2)
  })
  mh <- rma.mh(measure = "IRR", x1i = x1i, t1i = t1i, x2i = x2i, t2i = t2i, data = d)
  agq <- rma.glmm(
    measure = "IRR", x1i = x1i, t1i = t1i, x2i = x2i, t2i = t2i, data = d, model = "CM.EL", nAGQ = 25
  )
  # At its default tolerances, which metafor keeps, lme4's Laplace fit of one set doesn't converge.
  control <- glmerControl(optimizer = "bobyqa", tolPwrss = 1e-13, optCtrl = list(rhoend = 1e-10))
  informative <- transform(d, trial = factor(seq_len(nrow(d))))[d$x1i + d$x2i > 0, ]
  laplace <- glmer(
    cbind(x1i, x2i) ~ offset(log(t1i / t2i)) + (1 | trial), informative, binomial, control = control
  )
  arms <- data.frame(
    trial = factor(rep(seq_len(nrow(d)), 2)), treated = rep(1:0, each = nrow(d)),
    events = c(d$x1i, d$x2i), time = c(d$t1i, d$t2i)
  )
  poisson <- glmer(
    events ~ treated + offset(log(time)) + (treated | trial), arms, poisson, nAGQ = 0,
    control = control
  )
  # With one ratio of times in every trial, the exact test is that of the summed counts.
  exact <- poisson.test(c(sum(d$x1i), sum(d$x2i)), c(3, 2))
  do.call(rbind, c(rows, list(
    row("MH", mh$beta, mh$se),
    row("CLMRM-AGQ", agq$beta, agq$se, agq$tau2),
    row("CLMRM", fixef(laplace), sqrt(vcov(laplace)[1, 1]), VarCorr(laplace)$trial[1, 1]),
    row("PMRM", fixef(poisson)[2], sqrt(vcov(poisson)[2, 2]), VarCorr(poisson)$trial[2, 2]),
    row("Exact, times 3:2", log(exact$estimate), NA, NA, log(exact$conf.int[1]), log(exact$conf.int[2]))
  )))
}

# The moderator is the trial's place in its data set.
slopes_of <- function(name) {
  d <- sets[[name]]
  d$place <- seq_len(nrow(d))
  fits <- list(
    REML = rma(measure = "IRR", x1i = x1i, t1i = t1i, x2i = x2i, t2i = t2i, mods = ~place, data = d, control = tight),
    "CLMRM-AGQ" = rma.glmm(
      measure = "IRR", x1i = x1i, t1i = t1i, x2i = x2i, t2i = t2i, mods = ~place, data = d,
      model = "CM.EL", nAGQ = 25
    )
  )
  do.call(rbind, lapply(names(fits), function(method) {
    f <- fits[[method]]
    data.frame(
      set = name, method = paste(method, "slope"), estimate = f$beta[2], se = f$se[2], tau2 = f$tau2,
      ci_low = NA, ci_high = NA
    )
  }))
}

trials <- do.call(rbind, lapply(names(sets), function(name) cbind(set = name, sets[[name]])))
write.csv(trials, "rate_ratio_trials.csv", row.names = FALSE)
fits <- do.call(rbind, c(lapply(names(sets), fits_of), lapply(names(sets), slopes_of)))
write.csv(fits, "rate_ratios.csv", row.names = FALSE)
