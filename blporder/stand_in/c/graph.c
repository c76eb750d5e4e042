/* Check, copy and walk the caller's graph, whose indices have either width. */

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

/* Negative if a list has a negative length. */
static int64_t count_entries(const struct lists *lists)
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

struct search search_levels(const struct graph *graph, const int32_t *skipped, int64_t count)
{
    const int32_t n = (int32_t)graph->n;
    bool *is_seen = calloc((size_t)n, sizeof *is_seen);
    int32_t *queue = is_seen ? malloc((size_t)n * sizeof *queue) : NULL;
    int32_t head = n, tail = n, level_end = n; /* The queue grows towards its start. */
    struct search search = {.order = queue};
    for (int64_t k = 0; queue && k < count; k++)
        is_seen[skipped[k]] = true;
    for (int32_t root = 0; queue && root < n; root++) {
        const int32_t start = tail;
        if (!is_seen[root])
            queue[--tail] = root, is_seen[root] = true;
        while (head > tail) {
            if (head == level_end)
                search.levels++, level_end = tail;
            const int32_t v = queue[--head];
            for (int64_t k = graph->offsets[v]; k < graph->offsets[v + 1]; k++)
                if (!is_seen[graph->neighbors[k]])
                    queue[--tail] = graph->neighbors[k], is_seen[graph->neighbors[k]] = true;
        }
        if (start - tail > search.largest_component)
            search.largest_component = start - tail;
    }
    free(is_seen);
    return search;
}

/* Row k of the factor is the union of the paths up the elimination tree from k's earlier
 * neighbours. This takes a step for each entry of the factor, a small part of computing it. */
double count_flops(const struct graph *graph, const void *order, int width)
{
    const int32_t n = (int32_t)graph->n;
    struct column {
        int32_t place, parent, count, last_row; /* `place` is that of the vertex with this index. */
        int64_t first_edge;                     /* Each edge is listed at its later end, from 1. */
    } *columns = calloc((size_t)n, sizeof *columns);
    struct edge {
        int64_t next, earlier;
    } *edges = malloc(((size_t)graph->offsets[n] + 1) * sizeof *edges);
    double flops = columns && edges ? n : -1;
    for (int32_t k = 0; flops > 0 && k < n; k++)
        columns[get(order, width, k)].place = k;
    for (int32_t v = 0; flops > 0 && v < n; v++)
        for (int64_t e = graph->offsets[v]; e < graph->offsets[v + 1]; e++) {
            const int32_t i = columns[v].place, j = columns[graph->neighbors[e]].place;
            edges[e + 1] = (struct edge){columns[i > j ? i : j].first_edge, i > j ? j : i};
            columns[i > j ? i : j].first_edge = e + 1;
        }
    for (int32_t k = 0; flops > 0 && k < n; k++)
        for (int64_t e = columns[k].first_edge; e; e = edges[e].next)
            for (int64_t j = edges[e].earlier; j < k && columns[j].last_row < k;) {
                columns[j].last_row = k, flops += 2.0 * ++columns[j].count + 1;
                j = columns[j].parent ? columns[j].parent : (columns[j].parent = k);
            }
    return free(columns), free(edges), flops;
}
