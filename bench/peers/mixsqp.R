# Fits mixture weights at each setting: a tolerance, and the cut-off of the low-rank approximation.

likelihoods <- matrix(take("likelihoods"), take("samples"))
give("runs", apply(matrix(take("settings"), ncol = 2), 1, function(setting) {
  control <- list(convtol.sqp = setting[1], tol.svd = setting[2], verbose = FALSE)
  weights <- NULL
  seconds <- timed(function() weights <<- mixsqp::mixsqp(likelihoods, control = control)$x, 3)
  c(seconds, weights)
}))
