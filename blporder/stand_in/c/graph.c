/* Check and copy the caller's graph, whose indices have either width. */

#include <inttypes.h>
#include <stdlib.h>

#include "stand_in.h"

static int64_t start_of(const struct lists *lists, int64_t v)
{
    return get(lists->starts, lists->width, v) - lists->base;
}

static int64_t length_of(const struct lists *lists, int64_t v)
{
    return lists->ends ? get(lists->ends, lists->width, v) - get(lists->starts, lists->width, v)
                       : get(lists->lengths, lists->width, v);
}

int64_t count_entries(const struct lists *lists)
{
    int64_t entries = 0;
    for (int64_t v = 0; v < lists->n; v++) {
        if (length_of(lists, v) < 0 ||
            __builtin_add_overflow(entries, length_of(lists, v), &entries))
            return -1;
    }
    return entries;
}

/* The reasons use METIS's names, since only its callers are told of them. */
bool is_sound(const struct lists *lists, struct reason *why)
{
    const int64_t entries = count_entries(lists), base = lists->base;
    if (entries < 0)
        return fail(false, why, "xadj falls");
    if (entries && !lists->neighbors)
        return fail(false, why, "adjncy is a null pointer");
    for (int64_t v = 0; v < lists->n; v++) {
        const int64_t length = length_of(lists, v), start = length ? start_of(lists, v) : 0;
        if (start < 0)
            return fail(false, why, "xadj[%" PRId64 "] is too small", v);
        if (lists->weights && get(lists->weights, lists->width, v) < 0)
            return fail(false, why, "vwgt[%" PRId64 "] is negative", v);
        for (int64_t k = start; k < start + length; k++) {
            const int64_t u = get(lists->neighbors, lists->width, k);
            if (u < base || u - base >= lists->n)
                return fail(false, why, "adjncy[%" PRId64 "] is %" PRId64 ", which is no vertex", k,
                            u);
        }
    }
    return true;
}

bool copy_graph(const struct lists *lists, struct graph *graph)
{
    const size_t n = (size_t)lists->n, entries = (size_t)count_entries(lists);
    graph->n = lists->n;
    graph->offsets = malloc((n + 1) * sizeof *graph->offsets);
    graph->neighbors = malloc((entries + 1) * sizeof *graph->neighbors);
    graph->weights = lists->weights ? malloc(n * sizeof *graph->weights) : NULL;
    if (!graph->offsets || !graph->neighbors || (lists->weights && !graph->weights))
        return false;
    int64_t end = graph->offsets[0] = 0;
    for (int64_t v = 0; v < lists->n; v++) {
        const int64_t length = length_of(lists, v), start = length ? start_of(lists, v) : 0;
        for (int64_t k = start; k < start + length; k++)
            graph->neighbors[end++] =
                (int32_t)(get(lists->neighbors, lists->width, k) - lists->base);
        graph->offsets[v + 1] = end;
        if (lists->weights) {
            const int64_t weight = get(lists->weights, lists->width, v);
            graph->weights[v] = weight > INT32_MAX ? INT32_MAX : (int32_t)weight;
        }
    }
    return true;
}

void free_graph(struct graph *graph)
{
    free(graph->offsets), free(graph->neighbors), free(graph->weights);
}
