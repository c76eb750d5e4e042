/* Stand in for SuiteSparse's amd_order and amd_2, and their versions for long integers.
 *
 * AMD is quick, so it always runs first. Its flops tell whether we can pay, and its answer stands
 * unless we replace it.
 */

#include <string.h>

#include "stand_in.h"

enum { AMD_NDENSE = 6, AMD_NCMPA = 8, AMD_LNZ, AMD_NDIV, AMD_NMULTSUBS_LDL, AMD_DMAX = 13 };
enum { AMD_INFO = 20, AMD_INVALID = -2, NEWEST_VERSION = 3, EMPTY = -1 };

struct amd_2 {
    word n;
    void *pe, *iw, *len;
    word iwlen, pfree;
    void *nv, *next, *last, *head, *elen, *degree, *w;
    double *control, *info;
};

struct amd_order {
    word n;
    char *starts, *rows, *perm;
    double *control, *info;
};

static bool is_known_amd(const void *function)
{
    void (*get_version)(int[3]) = symbol_beside(function, "amd_version");
    int version[3] = {0};
    if (get_version)
        return get_version(version), version[0] <= NEWEST_VERSION;
    return symbol_beside(function, "amd_postorder") || symbol_beside(function, "amd_l_postorder");
}

/* Projects such as R's Matrix and OSQP build their own copy, with integers and floats of their own
 * choice. What it writes for a single vertex shows which. */
static int width_of(struct real real)
{
    real.function = symbol_beside(real.function, strstr(real.name, "amd_l") ? "amd_l2" : "amd_2");
    if (!is_known_amd(real.function))
        return 0;
    int64_t work[9][2] = {{0}};
    int32_t last[2] = {EMPTY, EMPTY};
    double info[AMD_INFO] = {0};
    struct amd_2 arguments = {1,    work[0], work[1], work[2], 2,       0,    work[3], work[4],
                              last, work[5], work[6], work[7], work[8], NULL, info};
    pass_on(&(struct call){.real = real, .arguments = &arguments});
    return last[0] || info[AMD_DMAX] != 1 ? 0 : last[1] ? 4 : 8;
}

static double flops_in(const double *info, int64_t n)
{
    return info[AMD_NDIV] + 2 * info[AMD_NMULTSUBS_LDL] + (double)n;
}

/* AMD has found this order. If ours is to replace it, the counts in `info` become ours too, since
 * CHOLMOD and UMFPACK choose their method and size their memory by them. */
static bool challenge(struct call *call, const void *order, double *info)
{
    const int64_t n = call->lists.n;
    const bool is_forced = settings()->min_rows >= 0;
    call->amds_flops = flops_in(info, n);
    /* AMD counts its dense rows as full, which can be a hundred times too much. */
    if (info[AMD_NDENSE] > 0 && (is_forced || weigh(call) != TOO_SMALL))
        call->amds_flops = count_flops(&call->graph, order, call->lists.width);
    if (!ask(call))
        return false;
    double ours[AMD_INFO];
    memcpy(ours, info, sizeof ours);
    memcpy(ours + AMD_LNZ, call->answer + (TREE + 3) * n, 5 * sizeof *ours);
    ours[AMD_NDENSE] = ours[AMD_NCMPA] = 0;
    const double our_flops = flops_in(ours, n);
    if (our_flops >= call->amds_flops && !is_forced)
        return decline(call, NO_BETTER);
    memcpy(info, ours, sizeof ours);
    /* CHOLMOD may have gone on to METIS, so there we cannot claim to save any flops. */
    const void *caller = call->real.caller;
    const bool has_metis = symbol_near(caller, "METIS_NodeND") ||
                           symbol_near(caller, "SuiteSparse_metis_METIS_NodeND");
    note_flops(has_metis && lies_in(caller, "cholmod") ? our_flops : call->amds_flops, our_flops);
    return true;
}

/* AMD overwrites these lists, so we take our copy first. */
static bool order_lists(struct call *call)
{
    struct amd_2 *given = call->arguments;
    struct lists *lists = &call->lists;
    lists->n = value_of(given->n, lists->width);
    lists->starts = given->pe, lists->lengths = given->len, lists->neighbors = given->iw;
    if (!take_graph(call))
        return false;
    double spare_info[AMD_INFO] = {0};
    given->info = given->info ? given->info : spare_info;
    pass_on(call);
    if (challenge(call, given->last, given->info)) {
        write_array(call, ORDER, given->last, lists->n);
        write_array(call, INVERSE, given->next, lists->n);
        write_array(call, TREE, given->pe, lists->n);
        write_array(call, TREE + 1, given->nv, lists->n);
        write_array(call, TREE + 2, given->elen, lists->n);
    }
    return true;
}

/* Solvers that leave the set-up to AMD, as QDLDL, ECOS and KLU do, have no use for its tree. */
static bool order_columns(struct call *call)
{
    struct amd_order *given = call->arguments;
    struct lists *lists = &call->lists;
    double spare_info[AMD_INFO];
    given->info = given->info ? given->info : spare_info;
    call->result = pass_on(call);
    if ((int32_t)call->result < 0) {
        call->outcome = UNKNOWN;
        return true;
    }
    lists->n = value_of(given->n, lists->width), lists->neighbors = given->rows;
    lists->starts = given->starts, lists->ends = given->starts + lists->width;
    if (take_graph(call) && challenge(call, given->perm, given->info))
        write_array(call, ORDER, given->perm, lists->n);
    return true;
}

static const struct contract
    LISTS = {AMD, AMD_TREE, width_of, .handle = order_lists},
    COLUMNS = {AMD, AMD_TREE, width_of, order_columns, AMD_INVALID, .is_by_columns = true};

STAND_IN_FOR(amd_2, LISTS)
STAND_IN_FOR(amd_l2, LISTS)
STAND_IN_FOR(amd_order, COLUMNS)
STAND_IN_FOR(amd_l_order, COLUMNS)
