/* Stand in for Scotch's SCOTCH_graphOrder and SCOTCH_graphOrderList, and for esmumps and esmumpsv,
 * by which MUMPS calls it. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stand_in.h"

enum { OLDEST_VERSION = 6, NEWEST_VERSION = 7 };

typedef int Esmumps(word n, word iwlen, void *pe, word pfree, void *len, void *iw, void *nv,
                    void *elen, void *last);
typedef int Order(void *graph, void *strategy, void *permtab, void *peritab, void *cblkptr,
                  void *rangtab, void *treetab);
typedef int OrderList(void *graph, word count, void *list, void *strategy, void *permtab,
                      void *peritab, void *cblkptr, void *rangtab, void *treetab);
typedef void GraphData(const void *graph, void *base, void *n, const void **starts,
                       const void **ends, const void **weights, void *labels, void *entries,
                       const void **neighbors, void *edge_weights);

static int width_of(const void *function)
{
    void (*get_version)(int *, int *, int *) = symbol_near(function, "SCOTCH_version");
    int (*get_width)(void) = symbol_near(function, "SCOTCH_numSizeof");
    int version = 0, release, patch;
    if (get_version && get_width)
        get_version(&version, &release, &patch);
    const int width = version >= OLDEST_VERSION && version <= NEWEST_VERSION ? get_width() : 0;
    return width == 4 || width == 8 ? width : 0;
}

static word order_for_mumps(struct real real, const char *name, bool is_weighted, word n,
                            word iwlen, void *pe, word pfree, void *len, void *iw, void *nv,
                            void *elen, void *last)
{
    const struct lists lists = {
        real.width,      value_of(n, real.width),           1, pe, .lengths = len,
        .neighbors = iw, .weights = is_weighted ? nv : NULL};
    if (answer_for_mumps((struct call){SCOTCH, lists, .shape = SUPERNODES}, pe, nv))
        return 0;
    return real.function
               ? PASS_ON(((Esmumps *)real.function)(n, iwlen, pe, pfree, len, iw, nv, elen, last))
               : report_missing(name);
}

#define STAND_IN_FOR(name, is_weighted)                                                            \
    EXPORTED word name(word n, word iwlen, void *pe, word pfree, void *len, void *iw, void *nv,    \
                       void *elen, void *last)                                                     \
    {                                                                                              \
        return order_for_mumps(FIND_REAL(#name, width_of), #name, is_weighted, n, iwlen, pe,       \
                               pfree, len, iw, nv, elen, last);                                    \
    }

STAND_IN_FOR(esmumps, false)
STAND_IN_FOR(esmumpsv, true)

/* Scotch's own function also finds the graph that is bound to a context. */
static struct lists lists_of(struct real real, const void *graph)
{
    GraphData *get_data = real.width ? symbol_beside(real.function, "SCOTCH_graphData") : NULL;
    struct lists lists = {get_data ? real.width : 0, .n = 0};
    int64_t base = 0, n = 0;
    if (get_data)
        get_data(graph, &base, &n, &lists.starts, &lists.ends, &lists.weights, NULL, NULL,
                 &lists.neighbors, NULL);
    lists.base = value_of(base, real.width), lists.n = value_of(n, real.width);
    return lists;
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
    if (count < 1 || count > lists->n || !list ||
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

/* A negative count stands for all vertices. Callers that ask for the blocks rely on their number
 * and on the shape of their tree, which only Scotch can give as the strategy says. */
static bool is_answered(struct real real, void *graph, int64_t count, const void *list,
                        void *strategy, void *outputs[5])
{
    struct call call = {SCOTCH, lists_of(real, graph), .caller = real.caller};
    for (int k = 0; k < 5; k++) /* Fortran passes the graph in place of a null pointer. */
        outputs[k] = outputs[k] == graph ? NULL : outputs[k];
    if (outputs[2] || outputs[3] || outputs[4])
        call.refusal = WANTS_BLOCKS;
    else if (call.lists.width && !asks_for_dissection(real, strategy))
        call.refusal = UNKNOWN;
    enum outcome outcome = prepare(&call);
    const bool is_whole = count < 0 || count == call.lists.n;
    if (outcome == PENDING)
        outcome = is_whole || set_late(&call, count, list) ? ask(&call) : UNKNOWN;
    if (outcome == ANSWERED)
        write_permutations(&call.lists, call.answer.order, outputs[1], outputs[0]);
    end_call(&call, outcome);
    return outcome == ANSWERED;
}

EXPORTED int SCOTCH_graphOrder(void *graph, void *strategy, void *permtab, void *peritab,
                               void *cblkptr, void *rangtab, void *treetab)
{
    const struct real real = FIND_REAL(__func__, width_of);
    if (is_answered(real, graph, -1, NULL, strategy,
                    (void *[]){permtab, peritab, cblkptr, rangtab, treetab}))
        return 0;
    return real.function ? PASS_ON(((Order *)real.function)(graph, strategy, permtab, peritab,
                                                            cblkptr, rangtab, treetab))
                         : report_missing(__func__);
}

EXPORTED int SCOTCH_graphOrderList(void *graph, word count, void *list, void *strategy,
                                   void *permtab, void *peritab, void *cblkptr, void *rangtab,
                                   void *treetab)
{
    const struct real real = FIND_REAL(__func__, width_of);
    const int64_t listed = value_of(count, real.width);
    if (is_answered(real, graph, listed < 0 ? 0 : listed, list, strategy,
                    (void *[]){permtab, peritab, cblkptr, rangtab, treetab}))
        return 0;
    return real.function
               ? PASS_ON(((OrderList *)real.function)(graph, count, list, strategy, permtab,
                                                      peritab, cblkptr, rangtab, treetab))
               : report_missing(__func__);
}
