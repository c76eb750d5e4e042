/* Check an answer, and write it in the forms that several libraries share. */

#include <stdlib.h>

#include "stand_in.h"

bool allocate_answer(struct answer *answer, int64_t n, int64_t blocks)
{
    free(answer->order);
    if (!(answer->order = malloc((size_t)(n + 3 * blocks) * sizeof *answer->order)))
        return false;
    answer->blocks = (int32_t)blocks;
    answer->widths = answer->order + n;
    answer->parents = answer->widths + blocks;
    answer->fronts = answer->parents + blocks;
    return true;
}

static bool is_permutation(int32_t *order, int64_t n)
{
    for (int64_t k = 0; k < n; k++)
        if (order[k] < 0 || order[k] >= n)
            return false;
    /* Flipping the bits of entry v marks v as listed, and needs no memory that could run out. */
    for (int64_t k = 0; k < n; k++) {
        const int32_t v = order[k] < 0 ? ~order[k] : order[k];
        if (order[v] < 0)
            return false;
        order[v] = ~order[v];
    }
    for (int64_t k = 0; k < n; k++)
        order[k] = ~order[k];
    return true;
}

bool is_valid_answer(const struct answer *answer, int64_t n, enum shape shape)
{
    int64_t columns = 0;
    for (int32_t b = 0; b < answer->blocks; b++) {
        const int32_t width = answer->widths[b], parent = answer->parents[b];
        const bool rises = parent == -1 || (parent > b && parent < answer->blocks);
        if (width < (shape == SUPERNODES) || !rises || answer->fronts[b] < width)
            return false;
        columns += width;
    }
    return (shape == PERMUTATION || columns == n) && is_permutation(answer->order, n);
}

int64_t order_by_levels(const struct graph *graph, struct answer *answer)
{
    const int32_t n = (int32_t)graph->n;
    bool *is_seen = calloc((size_t)n, sizeof *is_seen);
    if (!is_seen || !allocate_answer(answer, n, 1))
        return free(is_seen), 0;
    int32_t *queue = answer->order, head = n, tail = n; /* It grows towards the start. */
    int32_t levels = 0, level_end = n;
    for (int32_t root = 0; root < n; root++) {
        if (!is_seen[root])
            queue[--tail] = root, is_seen[root] = true;
        while (head > tail) {
            if (head == level_end)
                levels++, level_end = tail;
            const int32_t v = queue[--head];
            for (int64_t k = graph->offsets[v]; k < graph->offsets[v + 1]; k++)
                if (!is_seen[graph->neighbors[k]])
                    queue[--tail] = graph->neighbors[k], is_seen[graph->neighbors[k]] = true;
        }
    }
    *answer->widths = *answer->fronts = n, *answer->parents = -1;
    return free(is_seen), levels;
}

void write_permutations(const struct lists *lists, const int32_t *order, void *perm, void *inverse)
{
    for (int64_t k = 0; k < lists->n; k++) {
        if (perm)
            set(perm, lists->width, k, order[k] + lists->base);
        if (inverse)
            set(inverse, lists->width, order[k], k + lists->base);
    }
}

/* MUMPS's assembly tree counts from 1. A supernode's first variable gets minus its parent's first
 * variable, or 0 at a root, and the order of its front. Each other gets minus its first, and 0. */
void write_mumps_tree(const struct lists *lists, const struct answer *answer, void *pe, void *nv)
{
    const int width = lists->width;
    int32_t *firsts = answer->widths; /* Each width is replaced, from the last to the first. */
    for (int64_t b = answer->blocks - 1, stop = lists->n; b >= 0; b--) {
        const int64_t start = stop - answer->widths[b];
        const int32_t first = firsts[b] = answer->order[start], parent = answer->parents[b];
        set(pe, width, first, parent < 0 ? 0 : -(firsts[parent] + 1));
        set(nv, width, first, answer->fronts[b]);
        for (int64_t k = start + 1; k < stop; k++)
            set(pe, width, answer->order[k], -(first + 1)), set(nv, width, answer->order[k], 0);
        stop = start;
    }
}
