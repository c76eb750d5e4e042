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

struct outputs {
    void *permtab, *peritab, *cblkptr, *rangtab, *treetab;
};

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
    if (answer_for_mumps(SCOTCH, &lists, pe, nv))
        return 0;
    return real.function
               ? PASS_ON(((Esmumps *)real.function)(n, iwlen, pe, pfree, len, iw, nv, elen, last))
               : report_missing(name);
}

#define STAND_IN_FOR(name, is_weighted)                                                            \
    EXPORTED word name(word n, word iwlen, void *pe, word pfree, void *len, void *iw, void *nv,    \
                       void *elen, void *last)                                                     \
    {                                                                                              \
        static _Thread_local struct real found;                                                    \
        return order_for_mumps(find_real(&found, CALLER, #name, width_of), #name, is_weighted, n,  \
                               iwlen, pe, pfree, len, iw, nv, elen, last);                         \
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

/* Callers take each block for dense, so the blocks are supernodes. */
static void write_outputs(const struct call *call, const void *graph, struct outputs to)
{
    const struct answer *answer = &call->answer;
    const int64_t base = call->lists.base;
    const int width = call->lists.width;
    void **each[] = {&to.permtab, &to.peritab, &to.cblkptr, &to.rangtab, &to.treetab};
    for (int k = 0; k < 5; k++) /* Fortran passes the graph in place of a null pointer. */
        *each[k] = *each[k] == graph ? NULL : *each[k];
    write_permutations(&call->lists, answer->order, to.peritab, to.permtab);
    if (to.cblkptr)
        set(to.cblkptr, width, 0, answer->blocks);
    for (int64_t b = 0, start = base; to.rangtab && b <= answer->blocks; b++) {
        set(to.rangtab, width, b, start);
        start += b < answer->blocks ? answer->widths[b] : 0;
    }
    for (int64_t b = 0; to.treetab && b < answer->blocks; b++)
        set(to.treetab, width, b, answer->parents[b] < 0 ? -1 : answer->parents[b] + base);
}

/* A negative count stands for all vertices. */
static bool is_answered(struct real real, void *graph, int64_t count, const void *list,
                        void *strategy, struct outputs to)
{
    struct call call = {SCOTCH, lists_of(real, graph), .shape = SUPERNODES};
    enum outcome outcome = prepare(&call);
    const bool is_whole = count < 0 || count == call.lists.n;
    if (outcome == PENDING)
        outcome = asks_for_dissection(real, strategy) && (is_whole || set_late(&call, count, list))
                      ? ask(&call)
                      : UNKNOWN;
    if (outcome == ANSWERED)
        write_outputs(&call, graph, to);
    end_call(&call, outcome);
    return outcome == ANSWERED;
}

EXPORTED int SCOTCH_graphOrder(void *graph, void *strategy, void *permtab, void *peritab,
                               void *cblkptr, void *rangtab, void *treetab)
{
    static _Thread_local struct real last;
    const struct real real = find_real(&last, CALLER, __func__, width_of);
    if (is_answered(real, graph, -1, NULL, strategy,
                    (struct outputs){permtab, peritab, cblkptr, rangtab, treetab}))
        return 0;
    return real.function ? PASS_ON(((Order *)real.function)(graph, strategy, permtab, peritab,
                                                            cblkptr, rangtab, treetab))
                         : report_missing(__func__);
}

EXPORTED int SCOTCH_graphOrderList(void *graph, word count, void *list, void *strategy,
                                   void *permtab, void *peritab, void *cblkptr, void *rangtab,
                                   void *treetab)
{
    static _Thread_local struct real last;
    const struct real real = find_real(&last, CALLER, __func__, width_of);
    const int64_t listed = value_of(count, real.width);
    if (is_answered(real, graph, listed < 0 ? 0 : listed, list, strategy,
                    (struct outputs){permtab, peritab, cblkptr, rangtab, treetab}))
        return 0;
    return real.function
               ? PASS_ON(((OrderList *)real.function)(graph, count, list, strategy, permtab,
                                                      peritab, cblkptr, rangtab, treetab))
               : report_missing(__func__);
}
