% Octave's chol keeps the order if it has fewer than three outputs. Backslash never does.
A = spconvert(load("A.txt"));
p = load("perm.txt") + 1;
b = A * (1:rows(A))';

L = chol(A(p, p), "lower");
x(p, 1) = L' \ (L \ b(p));

assert(x, (1:rows(A))', 1e-6);
printf("entries: %d\n", nnz(L));
