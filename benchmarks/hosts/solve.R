# Solve by the Matrix package's Cholesky factor: Rscript solve.R ENTRIES
library(Matrix)
entries <- scan(commandArgs(TRUE)[1], list(0L, 0L, 0), quiet = TRUE)
A <- forceSymmetric(sparseMatrix(entries[[1]], entries[[2]], x = entries[[3]]))
b <- rowSums(A)
seconds <- system.time(x <- solve(Cholesky(A, super = NA), b))[["elapsed"]]
stopifnot(max(abs(x - 1)) < 1e-6)
cat("seconds:", seconds, "\n")
