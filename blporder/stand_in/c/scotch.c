/* Stand in for Scotch's SCOTCH_graphOrder and SCOTCH_graphOrderList, and for esmumps and esmumpsv,
 * by which MUMPS calls it. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stand_in.h"

enum { OLDEST_VERSION = 6, NEWEST_VERSION = 7, SCOTCH_ERROR = 1 };

struct esmumps {
    word n, iwlen;
    void *pe;
    word pfree;
    void *len, *iw, *nv;
};

/* The arguments that end both of Scotch's own functions. */
struct ordering {
    void *strategy, *permtab, *peritab, *blocks[3];
};

struct graph_order {
    void *graph;
    struct ordering ordering;
};

struct graph_order_list {
    void *graph;
    word count;
    void *list;
    struct ordering ordering;
};

typedef void GraphData(const void *graph, void *base, void *n, const void **starts,
                       const void **ends, const void **weights, void *labels, void *entries,
                       const void **neighbors, void *edge_weights);

static int width_of(struct real real)
{
    void (*get_version)(int *, int *, int *) = symbol_near(real.function, "SCOTCH_version");
    int (*get_width)(void) = symbol_near(real.function, "SCOTCH_numSizeof");
    int version = 0, release, patch;
    if (get_version && get_width && symbol_near(real.function, "SCOTCH_graphData"))
        get_version(&version, &release, &patch);
    const int width = version >= OLDEST_VERSION && version <= NEWEST_VERSION ? get_width() : 0;
    return width == 4 || width == 8 ? width : 0;
}

static bool order_for_mumps(struct call *call)
{
    const struct esmumps *given = call->arguments;
    struct lists *lists = &call->lists;
    lists->n = value_of(given->n, lists->width), lists->base = 1;
    lists->starts = given->pe, lists->lengths = given->len, lists->neighbors = given->iw;
    return answer_for_mumps(call, given->pe, given->nv);
}

/* Scotch's own function also finds the graph that is bound to a context. */
static void read_lists(struct real real, const void *graph, struct lists *lists)
{
    GraphData *get_data = symbol_near(real.function, "SCOTCH_graphData");
    int64_t base = 0, n = 0;
    get_data(graph, &base, &n, &lists->starts, &lists->ends, &lists->weights, NULL, NULL,
             &lists->neighbors, NULL);
    lists->base = value_of(base, real.width), lists->n = value_of(n, real.width);
}

/* A strategy may ask for a band, or for a tree of so many levels, in place of little fill. */
static bool asks_for_dissection(struct real real, void *const *strategy)
{
    if (!*strategy)
        return true;
    int (*save)(const void *, FILE *) = symbol_beside(real.function, "SCOTCH_stratSave");
    char *text = NULL;
    size_t length;
    FILE *stream = save ? open_memstream(&text, &length) : NULL;
    if (!stream)
        return false;
    const int failure = save(strategy, stream);
    const bool dissects =
        !fclose(stream) && !failure && strstr(text, "n{") && !strstr(text, "levl");
    free(text);
    return dissects;
}

/* The vertices that are not listed come last, in their own order. */
static bool set_late(struct call *call, int64_t count, const void *list)
{
    const struct lists *lists = &call->lists;
    if (count == lists->n)
        return true;
    if (count < 1 || count > lists->n || lists->n >= INT32_MAX || !list ||
        !(call->late = calloc((size_t)lists->n, sizeof *call->late)))
        return false;
    for (int64_t k = 0; k < count; k++) {
        const int64_t v = get(list, lists->width, k) - lists->base;
        if (v < 0 || v >= lists->n || call->late[v]++)
            return false;
    }
    for (int32_t v = 0; v < lists->n; v++)
        if (!call->late[v])
            call->late[call->late_count++] = v;
    return true;
}

/* Callers that ask for the blocks rely on their number and on the shape of their tree, which only
 * Scotch can give as the strategy says. Fortran passes the graph in place of a null pointer. */
static bool order(struct call *call, const void *graph, struct ordering given)
{
    for (int k = 0; k < 3; k++)
        if (given.blocks[k] && given.blocks[k] != graph)
            return decline(call, WANTS_BLOCKS);
    if (!asks_for_dissection(call->real, given.strategy))
        return decline(call, UNKNOWN);
    if (!ask(call))
        return false;
    write_array(call, ORDER, given.peritab == graph ? NULL : given.peritab, call->lists.n);
    write_array(call, INVERSE, given.permtab == graph ? NULL : given.permtab, call->lists.n);
    return true;
}

static bool order_all(struct call *call)
{
    const struct graph_order *given = call->arguments;
    read_lists(call->real, given->graph, &call->lists);
    return order(call, given->graph, given->ordering);
}

static bool order_list(struct call *call)
{
    const struct graph_order_list *given = call->arguments;
    read_lists(call->real, given->graph, &call->lists);
    if (!set_late(call, value_of(given->count, call->real.width), given->list))
        return decline(call, UNKNOWN);
    return order(call, given->graph, given->ordering);
}

static const struct contract
    FOR_MUMPS = {SCOTCH, MUMPS_TREE, width_of, order_for_mumps, SCOTCH_ERROR, .is_weighted = false},
    WEIGHTED = {SCOTCH, MUMPS_TREE, width_of, order_for_mumps, SCOTCH_ERROR, .is_weighted = true},
    ORDER_ALL = {SCOTCH, PERMUTATIONS, width_of, order_all, .failure = SCOTCH_ERROR},
    ORDER_LIST = {SCOTCH, PERMUTATIONS, width_of, order_list, .failure = SCOTCH_ERROR};

STAND_IN_FOR(esmumps, FOR_MUMPS)
STAND_IN_FOR(esmumpsv, WEIGHTED)
STAND_IN_FOR(SCOTCH_graphOrder, ORDER_ALL)
STAND_IN_FOR(SCOTCH_graphOrderList, ORDER_LIST)
