/* Stand in for PORD, which MUMPS calls through mumps_pordf_ and then SPACE_ordering.
 *
 * A call within one library may be bound when that is linked, as Ubuntu does. So we stand in for
 * both, and get whichever comes first that passes from one library to another.
 */

#include "stand_in.h"

typedef void Pordf(void *n, void *entries, void *xadj_pe, void *adjncy, void *nv, void *status,
                   void *total_weight);

/* Only MUMPS tells the width of PORD's indices. */
static int width_of(const void *in_mumps)
{
    void (*get_bits)(void *) = symbol_beside(in_mumps, "mumps_pord_intsize_");
    int64_t bits = 0; /* MUMPS may write either its low half or all of it. */
    if (get_bits)
        get_bits(&bits);
    return bits == 32 ? 4 : bits == 64 ? 8 : 0;
}

/* The arrays count from 1. The status may have either width, and MUMPS tests only for zero. */
#define STAND_IN_FOR(name, weights_in)                                                             \
    EXPORTED void name(void *n, void *entries, char *pe, void *adjncy, void *nv, int32_t *status,  \
                       void *total)                                                                \
    {                                                                                              \
        const struct real real = FIND_REAL(#name, width_of);                                       \
        const struct lists lists = {real.width,                                                    \
                                    real.width ? get(n, real.width, 0) : 0,                        \
                                    1,                                                             \
                                    pe,                                                            \
                                    pe + real.width,                                               \
                                    NULL,                                                          \
                                    adjncy,                                                        \
                                    weights_in};                                                   \
        if (answer_for_mumps((struct call){PORD, lists, .shape = SUPERNODES}, pe, nv))             \
            *status = 0;                                                                           \
        else if (real.function)                                                                    \
            PASS_ON((((Pordf *)real.function)(n, entries, pe, adjncy, nv, status, total), 0));     \
        else                                                                                       \
            *status = report_missing(#name);                                                       \
    }

STAND_IN_FOR(mumps_pordf_, NULL)
STAND_IN_FOR(mumps_pordf_wnd_, nv)

/* PORD's graph has four integers and then its arrays, and its tree has three, padded. */
enum { XADJ, ADJNCY, VWGHT };
enum { NCOLFACTOR, NCOLUPDATE, PARENT, VTX2FRONT = 5 };

static void fill_tree(const struct call *call, char *tree)
{
    const struct answer *answer = &call->answer;
    const int width = call->lists.width;
    void **arrays = (void **)(tree + (width == 4 ? 16 : 24));
    for (int64_t b = 0, k = 0; b < answer->blocks; b++) {
        int64_t rows = 0;
        for (const int64_t stop = k + answer->widths[b]; k < stop; k++) {
            set(arrays[VTX2FRONT], width, answer->order[k], b);
            rows += call->graph.weights[answer->order[k]];
        }
        set(arrays[NCOLFACTOR], width, b, rows);
        set(arrays[NCOLUPDATE], width, b, answer->fronts[b] - rows);
        set(arrays[PARENT], width, b, answer->parents[b]);
    }
}

EXPORTED void *SPACE_ordering(char *graph, void *options, void *timings)
{
    __typeof__(SPACE_ordering) *real = FIND_REAL(__func__, width_of).function;
    char *(*new_tree)(word, word) = symbol_beside(real, "newElimTree"), *tree = NULL;
    void (*link_children)(void *) = symbol_beside(real, "initFchSilbRoot");
    const int width = new_tree && link_children ? width_of(CALLER) : 0;
    char **arrays = (char **)(graph + 4 * width);
    struct call call = {PORD, .shape = SUPERNODES};
    if (width)
        call.lists = (struct lists){width,          get(graph, width, 0), 0,
                                    arrays[XADJ],   arrays[XADJ] + width, NULL,
                                    arrays[ADJNCY], arrays[VWGHT]};
    const enum outcome outcome = prepare_and_ask(&call);
    if (outcome == ANSWERED)
        fill_tree(&call, tree = new_tree(call.lists.n, call.answer.blocks)), link_children(tree);
    end_call(&call, outcome);
    return tree ? tree : real ? real(graph, options, timings) : (report_missing(__func__), NULL);
}
