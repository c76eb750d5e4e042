% Solve by backslash: octave solve.m ENTRIES
A = spconvert(load(argv(){1}));
b = full(sum(A, 2));
tic;
x = A \ b;
seconds = toc;
assert(max(abs(x - 1)) < 1e-6);
printf("seconds: %g\n", seconds);
