# Performance measures and their Monte Carlo errors from exported fits, in base R.
# Usage: Rscript standard_measures.R FITS.csv MEASURES.csv
# The formulas are those of Morris, White and Crowther (2019, Table 6), and the interval score is
# that of Gneiting and Raftery (2007), within sparsemeta's bounds.
paths <- commandArgs(trailingOnly = TRUE)
fits <- read.csv(paths[1])
fits$fitted <- fits$status %in% c("ok", "boundary")
fits$has_interval <- fits$fitted & !is.na(fits$ci_low)  # one informative trial gives no t interval

of_share <- function(hit) c(mean(hit), sqrt(mean(hit) * (1 - mean(hit)) / length(hit)))
of_mean <- function(x) c(mean(x), sqrt(sum((x - mean(x))^2) / (length(x) * (length(x) - 1))))
bounded <- function(x) pmin(pmax(x, -5.5), 5.5)

measures <- function(all) {
  ok <- all[all$fitted, ]
  n <- nrow(ok)
  theta <- all$true_theta[1]
  empirical <- sd(ok$estimate)
  model <- sqrt(mean(ok$se^2))
  limits <- all[all$has_interval, ]
  holds <- function(x, value) x$has_interval & x$ci_low <= value & value <= x$ci_high
  low <- ifelse(all$has_interval, bounded(all$ci_low), -5.5)
  high <- ifelse(all$has_interval, bounded(all$ci_high), 5.5)
  missed_by <- (low - theta) * (theta < low) + (theta - high) * (theta > high)
  base <- fits[fits$method == "DL" & fits$theta == all$theta[1] & fits$interval == all$interval[1], ]
  base <- base[match(all$replicate, base$replicate), ]
  rejects <- function(x) x$has_interval & !holds(x, 0)

  found <- rbind(
    theta_bias = of_mean(ok$estimate - theta),
    theta_mse = of_mean((ok$estimate - theta)^2),
    empirical_se = c(empirical, empirical / sqrt(2 * (n - 1))),
    model_se = c(model, sqrt(var(ok$se^2) / (4 * n * model^2))),
    coverage = of_share(holds(all, theta)),
    coverage_given_fit = of_share(holds(limits, theta)),
    bias_eliminated_coverage = of_share(holds(limits, mean(ok$estimate))),
    rejection = of_share(rejects(all)),
    interval_score = of_mean(high - low + 2 / 0.05 * missed_by),
    theta_bias_difference = of_mean((all$estimate - base$estimate)[all$fitted & base$fitted]),
    rejection_difference = of_mean(rejects(all) - rejects(base))
  )
  data.frame(all[1, c("theta", "method", "interval")], metric = rownames(found),
             value = found[, 1], mcse = found[, 2], row.names = NULL)
}

parts <- split(fits, fits[c("theta", "method", "interval")])
write.csv(do.call(rbind, lapply(parts, measures)), paths[2], row.names = FALSE)
