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

#define START 300e3
/* For each vertex, and each list entry. */
static const struct size OURS = {1, 0.24};
static const struct size THEIRS[LIBRARIES] = {
    [METIS] = {2.1, 0.52}, [SCOTCH] = {0, 0.6}, [PORD] = {3, 0.7}}; /* AMD has run already. */
/* Every library merges twins first, and then they cost only this share. */
#define TWIN_SHARE 0.1
/* A flop in CHOLMOD, in UMFPACK's LU, which does two, and in a solver that goes by columns. */
#define FLOP 3.3e-5
#define LU_FLOP 1e-4
#define COLUMN_FLOP 5e-4
/* The share of each library's flops that we expect to save on a mesh, and of AMD's on a network. */
static const double SAVED[] = {[METIS] = 0.3, [SCOTCH] = 0.45, [PORD] = 0.3, [AMD] = 0.65};
#define SAVED_ON_NETWORKS 0.15
/* A grid's flops under dissection are about this × w³ / d², for levels of w rows and degrees d.
 * Other meshes have fewer, so the guess may count for no more than the other library's time. */
#define FLOPS_PER_CUBED_WIDTH 3500
#define MESH_DEGREE 3.8 /* With fewer neighbours, levels are far wider than separators. */

static double time_for(struct size size, struct size costs)
{
    return size.vertices * costs.vertices + size.entries * costs.entries;
}

/* The finishing step of SplitMix64, from Steele, Lea and Flood (2014). */
static uint64_t scramble(uint64_t x)
{
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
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

static struct size measure(const struct graph *graph, uint64_t *sums, bool *leads)
{
    find_leaders(graph, sums, leads);
    int64_t vertices = 0, entries = 0;
    for (int64_t v = 0; v < graph->n; v++) {
        vertices += leads[v];
        for (int64_t k = graph->offsets[v]; leads[v] && k < graph->offsets[v + 1]; k++)
            entries += leads[graph->neighbors[k]];
    }
    const int64_t merged = graph->offsets[graph->n] - entries;
    return (struct size){(double)vertices + TWIN_SHARE * (double)(graph->n - vertices),
                         (double)entries + TWIN_SHARE * (double)merged};
}

/* Its degrees deviate by more than their mean. An edge may be listed from one end only. */
static bool is_network(const struct graph *graph, int32_t *degrees)
{
    double squares = 0, ends = 2 * (double)graph->offsets[graph->n];
    for (int64_t v = 0; v < graph->n; v++)
        degrees[v] = (int32_t)(graph->offsets[v + 1] - graph->offsets[v]);
    for (int64_t k = 0; k < graph->offsets[graph->n]; k++)
        degrees[graph->neighbors[k]]++;
    for (int64_t v = 0; v < graph->n; v++)
        squares += (double)degrees[v] * degrees[v];
    return squares * (double)graph->n > 2 * ends * ends;
}

/* If the half that the search reaches last falls into k equal parts, it has k separators, each with
 * 1/k³ of the flops. The result is negative if memory is short. */
static double guess_flops(const struct graph *graph, struct size size)
{
    const struct search whole = search_levels(graph, NULL, 0);
    if (!whole.order)
        return -1;
    const int64_t half = graph->n / 2;
    const struct search outer = search_levels(graph, whole.order + half, graph->n - half);
    free(whole.order), free(outer.order);
    double rows = 0, degree = size.entries / size.vertices;
    for (int64_t v = 0; v < graph->n; v++)
        rows += graph->weights ? graph->weights[v] : 1;
    const double width = rows / (double)whole.levels;
    const double scaled = (double)outer.largest_component / (double)half * width / degree;
    if (!outer.largest_component)
        return -1;
    return degree < MESH_DEGREE ? 0 : FLOPS_PER_CUBED_WIDTH * width * scaled * scaled;
}

static double price_of_a_flop(const struct call *call)
{
    if (symbol_beside(call->real.caller, "umfpack_di_numeric"))
        return LU_FLOP;
    /* PETSc orders for its own factors in these functions. */
    const bool is_petscs = lies_in(call->real.caller, "MatGetOrdering");
    return call->contract->is_by_columns || is_petscs ? COLUMN_FLOP : FLOP;
}

enum outcome weigh(const struct call *call)
{
    const struct graph *graph = &call->graph;
    const enum library library = call->contract->library;
    const double price = price_of_a_flop(call);
    if (library == AMD && price * call->amds_flops <= START)
        return TOO_SMALL;
    void *words = malloc((size_t)graph->n * (sizeof(uint64_t) + sizeof(bool)));
    if (!words)
        return OUT_OF_MEMORY;
    bool *flags = (bool *)words + sizeof(uint64_t) * (size_t)graph->n;
    const struct size size = measure(graph, words, flags);
    const bool is_mesh = !is_network(graph, words);
    free(words);
    const double ordering = time_for(size, THEIRS[library]), cost = START + time_for(size, OURS);
    double saved = call->amds_flops * (is_mesh ? SAVED[AMD] : SAVED_ON_NETWORKS);
    if (library != AMD && is_mesh && ordering <= cost) { /* Else the guess cannot matter. */
        saved = guess_flops(graph, size) * SAVED[library];
        saved = saved < ordering / FLOP ? saved : ordering / FLOP;
    }
    if (saved < 0)
        return OUT_OF_MEMORY;
    return ordering + price * saved > cost ? PENDING : TOO_SMALL;
}
