# The nearest correlation matrix by alternating projections.

settings <- take("settings")
target <- matrix(take("target"), settings[1])
answer <- NULL
work <- function() {
  answer <<- Matrix::nearPD(target, corr = TRUE, conv.tol = settings[2], maxit = 1000, base.matrix = TRUE)
}
give("seconds", if (settings[1] > 100) system.time(work())[["elapsed"]] else timed(work, 7))
give("answer", answer$mat)
