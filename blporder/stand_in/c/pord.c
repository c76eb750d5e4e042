/* Stand in for PORD, which MUMPS calls through mumps_pordf_ and then SPACE_ordering.
 *
 * A call within one library may be bound when that is linked, as Ubuntu does. So we stand in for
 * both, and get whichever comes first that passes from one library to another.
 */

#include "stand_in.h"

/* The arrays count from 1. The status may have either width, and MUMPS tests only for zero. */
struct pordf {
    char *n, *entries, *pe, *adjncy, *nv;
    int32_t *status;
};

/* PORD's graph has four integers and then its arrays, and its tree has three, padded. */
enum { XADJ, ADJNCY, VWGHT };
enum { NCOLFACTOR, NCOLUPDATE, PARENT, VTX2FRONT = 5 };

/* Only MUMPS tells PORD's index width. It defines mumps_pordf_, and it calls SPACE_ordering. */
static int width_of(struct real real)
{
    const void *in_mumps = lies_in(real.function, "mumps") ? real.function : real.caller;
    void (*get_bits)(void *) = symbol_beside(in_mumps, "mumps_pord_intsize_");
    int64_t bits = 0; /* MUMPS may write either its low half or all of it. */
    if (get_bits)
        get_bits(&bits);
    return bits == 32 ? 4 : bits == 64 ? 8 : 0;
}

static bool order_for_mumps(struct call *call)
{
    const struct pordf *given = call->arguments;
    struct lists *lists = &call->lists;
    lists->n = get(given->n, lists->width, 0), lists->base = 1;
    lists->starts = given->pe, lists->ends = given->pe + lists->width;
    lists->neighbors = given->adjncy;
    *given->status = 0;
    return answer_for_mumps(call, given->pe, given->nv);
}

static bool order_graph(struct call *call)
{
    char *(*new_tree)(word, word) = symbol_beside(call->real.function, "newElimTree");
    void (*link_children)(void *) = symbol_beside(call->real.function, "initFchSilbRoot");
    if (!new_tree || !link_children)
        return decline(call, UNKNOWN);
    struct lists *lists = &call->lists;
    char *graph = *(char **)call->arguments, **arrays = (char **)(graph + 4 * lists->width);
    const int64_t n = lists->n = get(graph, lists->width, 0);
    lists->starts = arrays[XADJ], lists->ends = arrays[XADJ] + lists->width;
    lists->neighbors = arrays[ADJNCY], lists->weights = arrays[VWGHT];
    if (!ask(call))
        return false;
    const int32_t *front_of = call->answer + TREE * n, fronts = front_of[call->answer[n - 1]] + 1;
    char *tree = new_tree(n, fronts);
    arrays = (char **)(tree + (lists->width == 4 ? 16 : 24));
    write_array(call, TREE, arrays[VTX2FRONT], n);
    for (int k = NCOLFACTOR; k <= PARENT; k++)
        write_array(call, TREE + 1 + k, arrays[k], fronts);
    link_children(tree);
    call->result = (word)tree;
    return true;
}

static const struct contract
    FOR_MUMPS = {PORD, MUMPS_TREE, width_of, order_for_mumps, .is_weighted = false},
    WEIGHTED = {PORD, MUMPS_TREE, width_of, order_for_mumps, .is_weighted = true},
    ORDER_GRAPH = {PORD, PORD_TREE, width_of, .handle = order_graph};

STAND_IN_FOR(mumps_pordf_, FOR_MUMPS)
STAND_IN_FOR(mumps_pordf_wnd_, WEIGHTED)
STAND_IN_FOR(SPACE_ordering, ORDER_GRAPH)
