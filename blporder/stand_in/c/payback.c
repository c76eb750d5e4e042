/* Whether our ordering earns back its time, and the helper's start, in one factorisation.
 *
 * The costs are in microseconds, as measured on two cores, but nothing here looks at a clock. So
 * runs repeat, and all ranks agree. A graph's size is its list entries, and four for each vertex.
 */

#include <stdlib.h>

#include "stand_in.h"

#define ENTRIES_PER_VERTEX 4
#define START 400e3
#define OURS 0.18 /* For each unit of size, as are the next. */
static const double THEIRS[LIBRARIES] = {[METIS] = 0.52, [SCOTCH] = 0.5, [PORD] = 1.0};
/* Every library merges twins first, and then their entries cost only this share. */
#define TWIN_SHARE 0.1
#define FLOP 3.3e-5 /* In CHOLMOD. */
/* The share of AMD's flops that we expect to save. */
#define SAVED_ON_MESHES 0.65
#define SAVED_ON_NETWORKS 0.15
#define FEWEST_ROWS_FOR_AMD 3000 /* Even a dense factor of fewer is too cheap. */

static bool orders_sooner(enum library library, double size)
{
    return (THEIRS[library] - OURS) * size > START;
}

bool might_pay(enum library library, int64_t n, int64_t entries)
{
    if (library == AMD)
        return n >= FEWEST_ROWS_FOR_AMD;
    return orders_sooner(library, (double)(ENTRIES_PER_VERTEX * n + entries));
}

/* Twins have the same sum of hashes over themselves and their neighbours. The first one leads. */
static void find_leaders(const struct graph *graph, uint64_t *sums, bool *leads)
{
    for (int64_t v = 0; v < graph->n; v++) {
        sums[v] = scramble((uint64_t)v + 1), leads[v] = true;
        for (int64_t k = graph->offsets[v]; k < graph->offsets[v + 1]; k++)
            sums[v] += graph->neighbors[k] == v ? 0 : scramble((uint64_t)graph->neighbors[k] + 1);
        for (int64_t k = graph->offsets[v]; k < graph->offsets[v + 1]; k++)
            leads[v] &= graph->neighbors[k] >= v || sums[graph->neighbors[k]] != sums[v];
    }
}

/* Negative if memory is short. */
static double size_without_twins(const struct graph *graph)
{
    uint64_t *sums = malloc((size_t)graph->n * (sizeof *sums + sizeof(bool)));
    if (!sums)
        return -1;
    bool *leads = (bool *)(sums + graph->n);
    find_leaders(graph, sums, leads);
    int64_t kept = 0, all = ENTRIES_PER_VERTEX * graph->n + graph->offsets[graph->n];
    for (int64_t v = 0; v < graph->n; v++) {
        kept += leads[v] ? ENTRIES_PER_VERTEX : 0;
        for (int64_t k = graph->offsets[v]; leads[v] && k < graph->offsets[v + 1]; k++)
            kept += leads[graph->neighbors[k]];
    }
    free(sums);
    return (double)kept + TWIN_SHARE * (double)(all - kept);
}

/* Its degrees deviate by more than their mean. */
static bool is_network(const struct graph *graph)
{
    double squares = 0, entries = (double)graph->offsets[graph->n];
    for (int64_t v = 0; v < graph->n; v++) {
        const double degree = (double)(graph->offsets[v + 1] - graph->offsets[v]);
        squares += degree * degree;
    }
    return squares * (double)graph->n > 2 * entries * entries;
}

enum outcome weigh(const struct call *call)
{
    double saved = FLOP * call->flops_to_beat;
    if (call->library == AMD && saved <= START)
        return TOO_SMALL;
    const double size = size_without_twins(&call->graph);
    if (size < 0)
        return OUT_OF_MEMORY;
    if (call->library != AMD)
        return orders_sooner(call->library, size) ? PENDING : TOO_SMALL;
    saved *= is_network(&call->graph) ? SAVED_ON_NETWORKS : SAVED_ON_MESHES;
    return saved > START + OURS * size ? PENDING : TOO_SMALL;
}
