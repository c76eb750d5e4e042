/* Stand in for METIS 5's METIS_NodeND and METIS_NodeNDP. */

#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "stand_in.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "guess_width reads low halves first");

enum { METIS_OK = 1, METIS_ERROR_INPUT = -2, METIS_ERROR_MEMORY = -3, METIS_ERROR = -4 };
enum { METIS_NOPTIONS = 40, MOST_LEVELS = 24 };

struct node_nd {
    void *nvtxs, *xadj, *adjncy, *vwgt, *options, *perm, *iperm;
};

struct node_ndp {
    word nvtxs;
    void *xadj, *adjncy, *vwgt;
    word npes;
    void *options, *perm, *iperm, *sizes;
};

/* METIS 5 sets all of its 40 options to -1, and how far it writes tells their width. METIS 4 and
 * HSL have no such function beside their ordering, and Scotch's stand-in writes zeros. */
static int width_of(struct real real)
{
    int (*set_defaults)(void *) = symbol_beside(real.function, "METIS_SetDefaultOptions");
    if (!set_defaults)
        set_defaults = symbol_beside(real.function, "SuiteSparse_metis_METIS_SetDefaultOptions");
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
    for (int64_t k = 0; words && k <= n; k++)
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

/* MUMPS and SuperLU_DIST ignore the return code, so even a failed call leaves a permutation. */
static void write_makeshift(const struct call *call, void *perm, void *iperm, void *sizes)
{
    const struct lists *lists = &call->lists;
    int32_t *order = call->is_copied ? search_levels(&call->graph, NULL, 0).order : NULL;
    for (int64_t k = 0; perm && iperm && k < lists->n; k++) {
        const int64_t v = order ? order[k] : k;
        set(perm, lists->width, k, v + lists->base);
        set(iperm, lists->width, v, k + lists->base);
    }
    free(order);
    const int64_t root = ((int64_t)1 << call->levels) - 2;
    for (int64_t b = 0; b <= root; b++)
        set(sizes, lists->width, b, b == root ? lists->n : 0);
}

static bool order(struct call *call, void *perm, void *iperm, void *sizes)
{
    struct reason why;
    call->result = METIS_OK;
    if (!read_lists(&call->lists, perm, iperm, &why)) {
        say("METIS was given a corrupt graph: %s", why.text);
        call->outcome = UNKNOWN, call->result = METIS_ERROR_INPUT;
    } else if (ask(call)) {
        write_array(call, ORDER, perm, call->lists.n);
        write_array(call, INVERSE, iperm, call->lists.n);
        write_array(call, TREE, sizes, ((int64_t)1 << call->levels) - 1);
        return true;
    } else if (call->lists.n > 0) {
        if (call->real.function && call->outcome != INTERRUPTED)
            return false;
        call->result = call->outcome == OUT_OF_MEMORY ? METIS_ERROR_MEMORY : METIS_ERROR;
    }
    write_makeshift(call, perm, iperm, sizes);
    return true;
}

static bool node_nd(struct call *call)
{
    const struct node_nd *given = call->arguments;
    struct lists *lists = &call->lists;
    if (given->nvtxs) {
        if (!lists->width)
            lists->width = guess_width(*(int32_t *)given->nvtxs, given->xadj);
        lists->n = get(given->nvtxs, lists->width, 0);
        lists->starts = given->xadj, lists->neighbors = given->adjncy, lists->weights = given->vwgt;
    }
    return order(call, given->perm, given->iperm, NULL);
}

static bool node_ndp(struct call *call)
{
    const struct node_ndp *given = call->arguments;
    struct lists *lists = &call->lists;
    if (!lists->width)
        lists->width = guess_width((int32_t)given->nvtxs, given->xadj);
    lists->n = value_of(given->nvtxs, lists->width);
    lists->starts = given->xadj, lists->neighbors = given->adjncy, lists->weights = given->vwgt;
    const int64_t leaves = value_of(given->npes, lists->width);
    while (call->levels < MOST_LEVELS && (int64_t)1 << call->levels <= leaves)
        call->levels++;
    if (leaves < 2 || leaves != (int64_t)1 << (call->levels - 1) || !given->sizes)
        return decline(call, UNKNOWN); /* There is no complete tree. */
    return order(call, given->perm, given->iperm, given->sizes);
}

static const struct contract
    NODE_ND = {METIS, PERMUTATIONS, width_of, node_nd, .failure = METIS_ERROR_INPUT},
    NODE_NDP = {METIS, BINARY_TREE, width_of, node_ndp, .failure = METIS_ERROR_INPUT},
    /* METIS 4's ordering with weights is only counted, so that the closing notice is true. */
    NODE_WND = {METIS, PERMUTATIONS, width_of, .handle = NULL, .failure = METIS_ERROR_INPUT};

STAND_IN_FOR(METIS_NodeND, NODE_ND)
STAND_IN_FOR(SuiteSparse_metis_METIS_NodeND, NODE_ND)
STAND_IN_FOR(METIS_NodeNDP, NODE_NDP)
STAND_IN_FOR(METIS_NodeWND, NODE_WND)
/* The spellings of Fortran compilers. */
STAND_IN_FOR(METIS_NODEND, NODE_ND)
STAND_IN_FOR(metis_nodend, NODE_ND)
STAND_IN_FOR(metis_nodend_, NODE_ND)
STAND_IN_FOR(metis_nodend__, NODE_ND)
STAND_IN_FOR(metis_nodewnd_, NODE_WND)
