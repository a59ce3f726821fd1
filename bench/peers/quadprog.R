# Minimises x'Qx / 2 - d'x with A'x >= b, for each column of d and b. A step that solve.QP refuses is all NaN.

solve_qp <- quadprog::solve.QP
sizes <- take("sizes")
n <- sizes[1]
steps <- sizes[2]
equalities <- sizes[3]
q <- matrix(take("q"), n)
a <- matrix(take("a"), n)
d <- matrix(take("d"), n)
b <- matrix(take("b"), ncol = steps)
inverse_factor <- backsolve(chol(q), diag(n))
batches <- if (steps == 1) 31 else 7

give("runs", sapply(seq_len(steps), function(step) {
  linear <- d[, step]
  sides <- b[, step]
  plain <- function() solve_qp(q, linear, a, sides, equalities)
  factored <- function() solve_qp(inverse_factor, linear, a, sides, equalities, TRUE)
  tryCatch(c(timed(plain, batches), timed(factored, batches), plain()$solution), error = function(e) rep(NaN, n + 2))
}))
