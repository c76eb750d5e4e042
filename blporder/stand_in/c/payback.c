/* Whether our ordering earns back its time, and the helper's start, in one factorisation.
 *
 * The costs are in microseconds, as measured on two cores, but nothing here looks at a clock. So
 * runs repeat, and all ranks agree.
 */

#include <stdlib.h>

#include "stand_in.h"

struct size {
    double vertices, entries;
};

#define START 400e3
/* For each vertex, and each list entry. */
static const struct size OURS = {0.72, 0.18};
static const struct size THEIRS[] = {[METIS] = {2.1, 0.52}, [SCOTCH] = {0, 0.6}, [PORD] = {4, 1}};
/* Every library merges twins first, and then they cost only this share. */
#define TWIN_SHARE 0.1
#define FLOP 3.3e-5 /* In CHOLMOD. */
/* The share of AMD's flops that we expect to save. */
#define SAVED_ON_MESHES 0.65
#define SAVED_ON_NETWORKS 0.15
#define FEWEST_ROWS_FOR_AMD 3000 /* Even a dense factor of fewer is too cheap. */

static double time_for(struct size size, struct size costs)
{
    return size.vertices * costs.vertices + size.entries * costs.entries;
}

static bool orders_sooner(enum library library, struct size size)
{
    return time_for(size, THEIRS[library]) > START + time_for(size, OURS);
}

bool might_pay(enum library library, int64_t n, int64_t entries)
{
    if (library == AMD)
        return n >= FEWEST_ROWS_FOR_AMD;
    /* Merging twins can only lower what the other library spends. */
    return time_for((struct size){(double)n, (double)entries}, THEIRS[library]) > START;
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

/* False if memory is short. */
static bool measure(const struct graph *graph, struct size *size)
{
    uint64_t *sums = malloc((size_t)graph->n * (sizeof *sums + sizeof(bool)));
    if (!sums)
        return false;
    bool *leads = (bool *)(sums + graph->n);
    find_leaders(graph, sums, leads);
    int64_t vertices = 0, entries = 0;
    for (int64_t v = 0; v < graph->n; v++) {
        vertices += leads[v];
        for (int64_t k = graph->offsets[v]; leads[v] && k < graph->offsets[v + 1]; k++)
            entries += leads[graph->neighbors[k]];
    }
    free(sums);
    size->vertices = (double)vertices + TWIN_SHARE * (double)(graph->n - vertices);
    size->entries = (double)entries + TWIN_SHARE * (double)(graph->offsets[graph->n] - entries);
    return true;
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
    struct size size;
    if (!measure(&call->graph, &size))
        return OUT_OF_MEMORY;
    if (call->library != AMD)
        return orders_sooner(call->library, size) ? PENDING : TOO_SMALL;
    saved *= is_network(&call->graph) ? SAVED_ON_NETWORKS : SAVED_ON_MESHES;
    return saved > START + time_for(size, OURS) ? PENDING : TOO_SMALL;
}
