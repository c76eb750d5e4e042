# R's Matrix takes the reordered matrix, and perm = FALSE to keep its order.
library(Matrix)
A <- readMM("A.mtx")
p <- scan("perm.txt", integer(), quiet = TRUE) + 1L
b <- as.numeric(A %*% seq_along(p))

factor <- Cholesky(forceSymmetric(as(A, "CsparseMatrix")[p, p]), perm = FALSE, super = NA)
x <- numeric(length(p))
x[p] <- as.numeric(solve(factor, b[p]))

stopifnot(max(abs(x - seq_along(p))) < 1e-6)
cat("entries:", sum(factor@colcount), "\n")
