/* Check the caller's graph and the helper's answer, with indices of either width. */

#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "stand_in.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "guess_width reads low halves first");

static int64_t get(const void *array, int width, int64_t k)
{
    return width == 4 ? ((const int32_t *)array)[k] : ((const int64_t *)array)[k];
}

static void set(void *array, int width, int64_t k, int64_t value)
{
    if (width == 4)
        ((int32_t *)array)[k] = (int32_t)value;
    else
        ((int64_t *)array)[k] = value;
}

/* With no METIS to ask, go by the first n + 1 words of xadj, which exist at either width. With 32
 * bits they never fall, and with 64 every second one is zero. */
static int guess_width(const void *nvtxs, const void *xadj)
{
    static atomic_int last_seen;
    const int32_t n = *(const int32_t *)nvtxs, *words = xadj;
    for (int64_t k = 0; k <= n; k++)
        if (words[k])
            return last_seen = k % 2 == 0 && (k == n || words[k + 1] == 0) ? 8 : 4;
    if (!last_seen && n > 0)
        say("neither a METIS nor this graph tells the width of its indices: taking 32 bits");
    return last_seen ? last_seen : 4;
}

/* The finishing step of SplitMix64, from Steele, Lea and Flood (2014). */
static uint64_t hash_of_edge(int64_t low, int64_t high)
{
    uint64_t x = (uint64_t)low * 0x9e3779b97f4a7c15 + (uint64_t)high;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

static int check_lists(const struct graph *graph, struct reason *why)
{
    const int width = graph->width;
    const int64_t base = graph->base;
    uint64_t unmatched = 0; /* The two listings of an edge add its hash with opposite signs. */
    for (int64_t v = 0, k = 0; v < graph->n; v++)
        for (int64_t end = get(graph->xadj, width, v + 1) - base; k < end; k++) {
            int64_t listed = get(graph->adjncy, width, k);
            if (listed < base || listed - base >= graph->n)
                return fail(METIS_ERROR_INPUT, why,
                            "adjncy[%" PRId64 "] is %" PRId64 ", which is no vertex", k, listed);
            int64_t u = listed - base;
            uint64_t hash = hash_of_edge(u < v ? u : v, u < v ? v : u);
            unmatched += hash * (uint64_t)((u > v) - (u < v));
        }
    return unmatched ? fail(METIS_ERROR_INPUT, why, "an edge is listed from one end only")
                     : METIS_OK;
}

int read_graph(struct graph *graph, const void *nvtxs, struct reason *why)
{
    const int width = graph->width = graph->width ? graph->width : guess_width(nvtxs, graph->xadj);
    const int64_t n = graph->n = get(nvtxs, width, 0);
    if (n <= 0)
        return n ? fail(METIS_ERROR_INPUT, why, "nvtxs is %" PRId64, n) : METIS_OK;
    /* The option that gives the base has moved between versions, but xadj always starts with it. */
    graph->base = get(graph->xadj, width, 0);
    if (graph->base != 0 && graph->base != 1)
        return fail(METIS_ERROR_INPUT, why, "xadj starts with %" PRId64, graph->base);
    for (int64_t v = 0; v < n; v++) {
        if (get(graph->xadj, width, v + 1) < get(graph->xadj, width, v))
            return fail(METIS_ERROR_INPUT, why, "xadj falls after xadj[%" PRId64 "]", v);
        if (graph->vwgt && get(graph->vwgt, width, v) < 0)
            return fail(METIS_ERROR_INPUT, why, "vwgt[%" PRId64 "] is negative", v);
    }
    graph->entries = get(graph->xadj, width, n) - graph->base;
    if (graph->entries && !graph->adjncy)
        return fail(METIS_ERROR_INPUT, why, "adjncy is a null pointer");
    return check_lists(graph, why);
}

int write_permutations(const struct graph *graph, const int32_t *order, void *perm, void *iperm,
                       struct reason *why)
{
    bool *is_listed = calloc((size_t)graph->n, sizeof *is_listed);
    if (!is_listed)
        return fail(METIS_ERROR_MEMORY, why, "out of memory");
    int64_t k = 0;
    while (k < graph->n && order[k] >= 0 && order[k] < graph->n && !is_listed[order[k]])
        is_listed[order[k++]] = true;
    free(is_listed);
    if (k < graph->n)
        return fail(METIS_ERROR, why, "the helper's reply is no permutation");
    for (k = 0; k < graph->n; k++) {
        set(perm, graph->width, k, order[k] + graph->base);
        set(iperm, graph->width, order[k], k + graph->base);
    }
    return METIS_OK;
}
