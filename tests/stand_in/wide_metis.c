/* A mock of a METIS with 64-bit indices, which reverses every graph. */

#include <stdint.h>

int METIS_SetDefaultOptions(int64_t *options)
{
    for (int k = 0; k < 40; k++)
        options[k] = -1;
    return 1;
}

int METIS_NodeND(int64_t *n, void *xadj, void *adjncy, void *vwgt, void *options, int64_t *perm,
                 int64_t *iperm)
{
    for (int64_t k = 0; k < *n; k++)
        perm[k] = iperm[k] = *n - 1 - k;
    return 1;
}

int metis_nodend_(void) __attribute__((alias("METIS_NodeND")));
