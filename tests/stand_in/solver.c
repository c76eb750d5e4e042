/* Solve a 3D Poisson problem as a user's program would: solver NAME SIDE [UNKNOWNS A NODE]
 *
 * It prints the solver's own count of flops, and the largest error. The solution is all ones.
 */

#include <dmumps_c.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>
#include <suitesparse/umfpack.h>

static int n, unknowns = 1, *offsets, *indices;
static double *entries, *x; /* x begins as the right-hand side. */

static void assemble(int side)
{
    const int nodes = side * side * side,
              steps[] = {-side * side, -side, -1, 0, 1, side, side * side};
    n = nodes * unknowns;
    offsets = calloc(n + 1, sizeof *offsets), x = calloc(n, sizeof *x);
    indices = calloc(7 * unknowns * n, sizeof *indices),
    entries = calloc(7 * unknowns * n, sizeof *entries);
    for (int j = 0, end = 0; j < n; offsets[++j] = end)
        for (int k = 0; k < 7; k++) {
            const int node = j / unknowns, step = steps[k];
            if (step && node / abs(step) % side == (step < 0 ? 0 : side - 1))
                continue;
            for (int i = (node + step) * unknowns; i < (node + step + 1) * unknowns; i++)
                indices[end] = i, x[j] += entries[end++] = i == j ? 7 * unknowns : -1;
        }
}

static double by_cholmod(const char *name)
{
    cholmod_common common;
    cholmod_start(&common);
    if (strchr(name, '-'))
        common.nmethods = 1,
        common.method[0].ordering = strstr(name, "amd") ? CHOLMOD_AMD : CHOLMOD_METIS;
    cholmod_sparse *A = cholmod_allocate_sparse(n, n, offsets[n], 1, 1, -1, CHOLMOD_REAL, &common);
    cholmod_dense *b = cholmod_zeros(n, 1, CHOLMOD_REAL, &common);
    A->p = offsets, A->i = indices, A->x = entries, b->x = x;
    cholmod_factor *L = cholmod_analyze(A, &common);
    const double flops = common.fl;
    cholmod_factorize(A, L, &common);
    x = cholmod_solve(CHOLMOD_A, L, b, &common)->x;
    return flops;
}

static double by_umfpack(void)
{
    void *analysis, *factors;
    double report[UMFPACK_INFO], *b = x;
    umfpack_di_symbolic(n, n, offsets, indices, entries, &analysis, NULL, NULL);
    umfpack_di_numeric(offsets, indices, entries, analysis, &factors, NULL, report);
    x = calloc(n, sizeof *x);
    umfpack_di_solve(UMFPACK_A, offsets, indices, entries, x, b, factors, NULL, NULL);
    return report[UMFPACK_FLOPS];
}

#define ICNTL(k) icntl[k - 1]

static double by_mumps(const char *name)
{
    DMUMPS_STRUC_C mumps = {.sym = 0, .par = 1, .job = -1, .comm_fortran = -987654};
    dmumps_c(&mumps);
    mumps.ICNTL(3) = 0;
    mumps.ICNTL(7) = strstr(name, "pord") ? 4 : strstr(name, "metis") ? 5 : 3;
    mumps.ICNTL(15) = unknowns > 1 ? -unknowns : 0;   /* Blocks make it pass weights. */
    mumps.ICNTL(58) = strstr(name, "counts") ? 2 : 1; /* With 2 it calls SCOTCH_graphOrder. */
    mumps.n = n, mumps.nnz = offsets[n], mumps.a = entries, mumps.rhs = x;
    mumps.irn = calloc(offsets[n], sizeof *mumps.irn),
    mumps.jcn = calloc(offsets[n], sizeof *mumps.jcn);
    for (int j = 0; j < n; j++)
        for (int k = offsets[j]; k < offsets[j + 1]; k++)
            mumps.irn[k] = indices[k] + 1, mumps.jcn[k] = j + 1;
    mumps.job = 6;
    dmumps_c(&mumps);
    return mumps.infog[0] < 0 ? NAN : mumps.rinfog[2];
}

int main(int count, char **arguments)
{
    const char *name = arguments[1];
    unknowns = count > 3 ? atoi(arguments[3]) : 1;
    assemble(atoi(arguments[2]));
    const double flops = strstr(name, "cholmod") ? by_cholmod(name)
                         : strstr(name, "mumps") ? by_mumps(name)
                                                 : by_umfpack();
    double error = 0;
    for (int j = 0; j < n; j++)
        error = fabs(x[j] - 1) <= error ? error : fabs(x[j] - 1);
    printf("%.17g %g\n", flops, error);
    return 0;
}
