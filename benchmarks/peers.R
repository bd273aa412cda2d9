# Usage: Rscript peers.R lavaan|nlme data.csv
# Prints the best in-process time of the likelihood ratio test for equal means, and its statistic.
arguments <- commandArgs(trailingOnly = TRUE)
peer <- arguments[1]
if (!suppressMessages(require(peer, character.only = TRUE, quietly = TRUE))) {
  cat("missing")
  quit()
}
wide <- read.csv(arguments[2])
visits <- names(wide)[-(1:2)]

with_lavaan <- function() {
  pairs <- which(upper.tri(diag(length(visits)), diag = TRUE), arr.ind = TRUE)
  model <- c(paste(visits[pairs[, 1]], "~~", visits[pairs[, 2]]), paste(visits, "~ 1"))
  common <- c("residuals", "residual.covariances")
  fit <- function(equal) {
    lavaan(model, wide, group = "group", missing = "ml", group.equal = equal)
  }
  2 * (logLik(fit(common)) - logLik(fit(c(common, "intercepts"))))
}

with_nlme <- function() {
  long <- na.omit(reshape(wide, visits, v.names = "y", idvar = "id", direction = "long"))
  long$visit <- factor(long$time)
  fit <- function(formula) {
    gls(formula, long, corSymm(form = ~ time | id), varIdent(form = ~ 1 | visit), method = "ML")
  }
  2 * (logLik(fit(y ~ visit * group)) - logLik(fit(y ~ visit)))
}

test <- if (peer == "lavaan") with_lavaan else with_nlme
tryCatch({
  seconds <- replicate(3, system.time(statistic <<- test())[["elapsed"]])
  cat(min(seconds), format(as.numeric(statistic), digits = 12))
}, error = function(problem) cat("failed:", conditionMessage(problem)))
