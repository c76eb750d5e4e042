/* Stand in for METIS 5's METIS_NodeND and METIS_NodeNDP. */

#include <inttypes.h>
#include <stdatomic.h>

#include "stand_in.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "guess_width reads low halves first");

enum { METIS_OK = 1, METIS_ERROR_INPUT = -2, METIS_ERROR_MEMORY = -3, METIS_ERROR = -4 };
enum { METIS_NOPTIONS = 40, MOST_LEVELS = 24 };

typedef int NodeND(void *nvtxs, void *xadj, void *adjncy, void *vwgt, void *options, void *perm,
                   void *iperm);
typedef int NodeNDP(word nvtxs, void *xadj, void *adjncy, void *vwgt, word npes, void *options,
                    void *perm, void *iperm, void *sizes);

/* METIS 5 sets all of its 40 options to -1, and how far it writes tells their width. METIS 4 and
 * HSL have no such function beside their ordering, and Scotch's stand-in writes zeros. */
static int width_of(const void *function)
{
    int (*set_defaults)(void *) = symbol_beside(function, "METIS_SetDefaultOptions");
    if (!set_defaults)
        set_defaults = symbol_beside(function, "SuiteSparse_metis_METIS_SetDefaultOptions");
    int32_t options[8 * METIS_NOPTIONS] = {0};
    int count = 0;
    if (set_defaults)
        set_defaults(options);
    while (count < 4 * METIS_NOPTIONS && options[count] == -1)
        count++;
    return count == METIS_NOPTIONS ? 4 : count == 2 * METIS_NOPTIONS ? 8 : 0;
}

/* With no METIS to ask, go by the first n + 1 words of xadj, which exist at either width. With 32
 * bits they never fall, and with 64 every second one is zero. */
static int guess_width(int32_t n, const int32_t *words)
{
    static atomic_int last_seen;
    for (int64_t k = 0; k <= n; k++)
        if (words[k])
            return last_seen = k % 2 == 0 && (k == n || words[k + 1] == 0) ? 8 : 4;
    if (!last_seen && n > 0)
        say("neither a METIS nor this graph tells the width of its indices: taking 32 bits");
    return last_seen ? last_seen : 4;
}

static bool read_lists(struct lists *lists, const void *perm, const void *iperm, struct reason *why)
{
    if (!lists->starts || !perm || !iperm)
        return fail(false, why, "nvtxs, xadj, perm or iperm is a null pointer");
    if (lists->n <= 0)
        return fail(lists->n == 0, why, "nvtxs is %" PRId64, lists->n);
    /* The option that gives the base has moved between versions, but xadj always starts with it. */
    const int64_t base = get(lists->starts, lists->width, 0);
    if (base != 0 && base != 1)
        return fail(false, why, "xadj starts with %" PRId64, base);
    lists->base = base, lists->ends = (const char *)lists->starts + lists->width;
    return is_sound(lists, why);
}

/* METIS gives the weights of the blocks, which are their widths only if no weights were given. */
static void write_sizes(const struct call *call, void *sizes)
{
    for (int32_t b = 0; b < call->answer.blocks; b++)
        set(sizes, call->lists.width, b,
            call->lists.weights ? call->answer.fronts[b] : call->answer.widths[b]);
}

/* MUMPS and SuperLU_DIST ignore the return code, so even a failed call leaves a permutation. */
static void write_makeshift(struct call *call, void *perm, void *iperm, void *sizes)
{
    const struct lists *lists = &call->lists;
    if (call->is_copied && order_by_levels(&call->graph, &call->answer))
        write_permutations(lists, call->answer.order, perm, iperm);
    else
        for (int64_t k = 0; perm && iperm && k < lists->n; k++)
            set(perm, lists->width, k, k + lists->base),
                set(iperm, lists->width, k, k + lists->base);
    const int64_t root = ((int64_t)1 << call->levels) - 2;
    for (int64_t b = 0; sizes && b <= root; b++)
        set(sizes, lists->width, b, b == root ? lists->n : 0);
}

/* Returns METIS's code, or 0 if the call is to be passed on. */
static int order(struct call *call, void *perm, void *iperm, void *sizes)
{
    struct reason why;
    const bool is_ours = call->has_no_library || (!passing_on && settings()->stands_in_for[METIS]);
    if (is_ours && call->lists.width && !read_lists(&call->lists, perm, iperm, &why)) {
        say("METIS was given a corrupt graph: %s", why.text);
        write_makeshift(call, perm, iperm, sizes);
        call->refusal = UNKNOWN;
        return end_call(call, prepare(call)), METIS_ERROR_INPUT;
    }
    if (is_ours && call->lists.width && call->lists.n == 0)
        return end_call(call, prepare(call)), METIS_OK;
    const enum outcome outcome = prepare_and_ask(call);
    int code = 0;
    if (outcome == ANSWERED) {
        write_permutations(&call->lists, call->answer.order, perm, iperm);
        if (sizes)
            write_sizes(call, sizes);
        code = METIS_OK;
    } else if (outcome == INTERRUPTED || call->has_no_library) {
        write_makeshift(call, perm, iperm, sizes);
        code = outcome == OUT_OF_MEMORY ? METIS_ERROR_MEMORY : METIS_ERROR;
    }
    end_call(call, outcome);
    return code;
}

static int node_nd(struct real real, void *nvtxs, void *xadj, void *adjncy, void *vwgt,
                   void *options, void *perm, void *iperm)
{
    struct call call = {METIS,
                        {real.width, .neighbors = adjncy, .weights = vwgt},
                        .caller = real.caller,
                        .has_no_library = !real.function};
    if (!real.function)
        call.lists.width = nvtxs && xadj ? guess_width(*(int32_t *)nvtxs, xadj) : 4;
    if (call.lists.width && nvtxs)
        call.lists.n = get(nvtxs, call.lists.width, 0), call.lists.starts = xadj;
    const int code = order(&call, perm, iperm, NULL);
    return code ? code
                : PASS_ON(
                      ((NodeND *)real.function)(nvtxs, xadj, adjncy, vwgt, options, perm, iperm));
}

static int node_ndp(struct real real, word nvtxs, void *xadj, void *adjncy, void *vwgt, word npes,
                    void *options, void *perm, void *iperm, void *sizes)
{
    const int width = real.function ? real.width : xadj ? guess_width((int32_t)nvtxs, xadj) : 4;
    const int64_t leaves = value_of(npes, width);
    struct call call = {
        METIS,
        {width, value_of(nvtxs, width), .starts = xadj, .neighbors = adjncy, .weights = vwgt},
        BINARY_TREE,
        real.caller,
        .has_no_library = !real.function};
    while (call.levels < MOST_LEVELS && (int64_t)1 << call.levels <= leaves)
        call.levels++;
    if (leaves < 2 || leaves != (int64_t)1 << (call.levels - 1) || !sizes) { /* No complete tree. */
        if (!real.function)
            return METIS_ERROR_INPUT;
        call.lists.width = 0;
    }
    const int code = order(&call, perm, iperm, sizes);
    return code ? code
                : PASS_ON(((NodeNDP *)real.function)(nvtxs, xadj, adjncy, vwgt, npes, options, perm,
                                                     iperm, sizes));
}

#define STAND_IN_FOR_NODE_ND(name)                                                                 \
    EXPORTED int name(void *nvtxs, void *xadj, void *adjncy, void *vwgt, void *options,            \
                      void *perm, void *iperm)                                                     \
    {                                                                                              \
        const struct real real = FIND_REAL(#name, width_of);                                       \
        return node_nd(real, nvtxs, xadj, adjncy, vwgt, options, perm, iperm);                     \
    }

#define STAND_IN_FOR_NODE_NDP(name)                                                                \
    EXPORTED int name(word nvtxs, void *xadj, void *adjncy, void *vwgt, word npes, void *options,  \
                      void *perm, void *iperm, void *sizes)                                        \
    {                                                                                              \
        const struct real real = FIND_REAL(#name, width_of);                                       \
        return node_ndp(real, nvtxs, xadj, adjncy, vwgt, npes, options, perm, iperm, sizes);       \
    }

/* METIS 4's ordering with weights is only counted, so that the closing notice is true. */
#define COUNT_AND_PASS_ON(name)                                                                    \
    EXPORTED int name(void *a, void *b, void *c, void *d, void *e, void *f, void *g, void *h)      \
    {                                                                                              \
        __typeof__(name) *real = FIND_REAL(#name, width_of).function;                              \
        struct call call = {.library = METIS};                                                     \
        end_call(&call, prepare(&call));                                                           \
        return real ? PASS_ON(real(a, b, c, d, e, f, g, h)) : report_missing(#name);               \
    }

COUNT_AND_PASS_ON(METIS_NodeWND)
COUNT_AND_PASS_ON(metis_nodewnd_)
STAND_IN_FOR_NODE_ND(METIS_NodeND)
STAND_IN_FOR_NODE_ND(SuiteSparse_metis_METIS_NodeND)
/* The spellings of Fortran compilers. */
STAND_IN_FOR_NODE_ND(METIS_NODEND)
STAND_IN_FOR_NODE_ND(metis_nodend)
STAND_IN_FOR_NODE_ND(metis_nodend_)
STAND_IN_FOR_NODE_ND(metis_nodend__)
STAND_IN_FOR_NODE_NDP(METIS_NodeNDP)
