/* The bytes that CHOLMOD holds for a factor, by its own count. */

#include <suitesparse/cholmod.h>

double factor_memory(int n, int *offsets, int *indices, double *entries, int *perm)
{
    cholmod_common common;
    cholmod_start(&common);
    common.nmethods = 1, common.method[0].ordering = CHOLMOD_GIVEN;
    cholmod_sparse *A = cholmod_allocate_sparse(n, n, offsets[n], 1, 1, -1, CHOLMOD_REAL, &common);
    A->p = offsets, A->i = indices, A->x = entries;
    cholmod_factor *L = cholmod_analyze_p(A, perm, NULL, 0, &common);
    cholmod_factorize(A, L, &common);
    const size_t with_factor = common.memory_inuse;
    cholmod_free_factor(&L, &common);
    return (double)(with_factor - common.memory_inuse);
}
