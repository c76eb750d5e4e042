/* The functions that stand in for METIS_NodeND, and the choice of who serves each call. */

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "stand_in.h"

#define SUITESPARSE_PREFIX "SuiteSparse_metis_"

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int order_by_helper(const struct graph *graph, void *perm, void *iperm, struct reason *why)
{
    double start = now();
    int32_t *order = malloc((size_t)graph->n * sizeof *order);
    if (!order)
        return fail(METIS_ERROR_MEMORY, why, "out of memory");
    int code = request_order(graph, order, why);
    if (code == METIS_OK)
        code = write_permutations(graph, order, perm, iperm, why);
    free(order);
    if (code == METIS_OK && !settings()->is_quiet && graph->n >= settings()->min_rows)
        say("ordered %" PRId64 " rows in %.2f s, in place of METIS", graph->n, now() - start);
    return code;
}

static int node_nd(const void *caller, const char *prefix, void *nvtxs, void *xadj, void *adjncy,
                   void *vwgt, void *options, void *perm, void *iperm)
{
    note_call();
    struct real_metis real = find_real_metis(caller, prefix);
    struct graph graph = {real.width, .xadj = xadj, .adjncy = adjncy, .vwgt = vwgt};
    struct reason why;

    if (*prefix && !graph.width)
        graph.width = 8; /* SuiteSparse builds its own copy so. */
    if (real.order && !graph.width) { /* METIS 4 gives the same name other arguments. */
        say("the program's METIS is not version 5, so it orders this graph itself");
        return real.order(nvtxs, xadj, adjncy, vwgt, options, perm, iperm);
    }
    int code = nvtxs && xadj && perm && iperm
                   ? read_graph(&graph, nvtxs, &why)
                   : fail(METIS_ERROR_INPUT, &why, "nvtxs, xadj, perm or iperm is a null pointer");
    if (code != METIS_OK) {
        say("METIS_NodeND was given a corrupt graph: %s", why.text);
        return code;
    }
    if (graph.n == 0)
        return METIS_OK;
    if (real.order && graph.n < settings()->min_rows)
        return real.order(nvtxs, xadj, adjncy, vwgt, options, perm, iperm);

    code = order_by_helper(&graph, perm, iperm, &why);
    if (code == METIS_OK || code == INTERRUPTED)
        return code == METIS_OK ? METIS_OK : METIS_ERROR;
    say("could not order %" PRId64 " rows: %s; %s", graph.n, why.text,
        real.order ? "METIS does it instead" : "there is no METIS to do it instead");
    return real.order ? real.order(nvtxs, xadj, adjncy, vwgt, options, perm, iperm) : code;
}

#define STAND_IN_FOR(name, prefix)                                                                 \
    EXPORTED int name(void *nvtxs, void *xadj, void *adjncy, void *vwgt, void *options,            \
                      void *perm, void *iperm)                                                     \
    {                                                                                              \
        return node_nd(__builtin_return_address(0), prefix, nvtxs, xadj, adjncy, vwgt, options,    \
                       perm, iperm);                                                               \
    }

STAND_IN_FOR(METIS_NodeND, "")
STAND_IN_FOR(SuiteSparse_metis_METIS_NodeND, SUITESPARSE_PREFIX)
/* The spellings of Fortran compilers. */
STAND_IN_FOR(METIS_NODEND, "")
STAND_IN_FOR(metis_nodend, "")
STAND_IN_FOR(metis_nodend_, "")
STAND_IN_FOR(metis_nodend__, "")
