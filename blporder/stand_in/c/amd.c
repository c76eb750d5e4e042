/* Stand in for SuiteSparse's amd_order and amd_2, and their versions for long integers.
 *
 * AMD is quick, so it always runs first. Its flops tell whether we can pay, and its answer stands
 * unless we replace it.
 */

#include <math.h>

#include "stand_in.h"

enum {
    AMD_STATUS = 0,
    AMD_NDENSE = 6,
    AMD_NCMPA = 8,
    AMD_LNZ,
    AMD_NDIV,
    AMD_NMULTSUBS_LDL,
    AMD_NMULTSUBS_LU,
    AMD_DMAX,
    AMD_INFO = 20
};
enum { NEWEST_VERSION = 3, EMPTY = -1 };

typedef void Amd2(word n, void *pe, void *iw, void *len, word iwlen, word pfree, void *nv,
                  void *next, void *last, void *head, void *elen, void *degree, void *w,
                  double *control, double *info);
typedef word AmdOrder(word n, void *starts, void *rows, void *perm, double *control, double *info);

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
static int width_of(const void *function)
{
    if (!is_known_amd(function))
        return 0;
    int64_t work[9][2] = {{0}};
    int32_t last[2] = {EMPTY, EMPTY};
    double info[AMD_INFO] = {0};
    ((Amd2 *)function)(1, work[0], work[1], work[2], 2, 0, work[3], work[4], last, work[5], work[6],
                       work[7], work[8], NULL, info);
    return last[0] || info[AMD_DMAX] != 1 ? 0 : last[1] ? 4 : 8;
}

static double flops_in(const double *info, int64_t n)
{
    return info[AMD_NDIV] + 2 * info[AMD_NMULTSUBS_LDL] + (double)n;
}

/* CHOLMOD and UMFPACK choose their method, and size their memory, by these counts. */
static void count_factor(const struct answer *answer, double *info)
{
    info[AMD_NDENSE] = info[AMD_NCMPA] = 0;
    double entries = 0, updates = 0, largest = 1;
    for (int32_t b = 0; b < answer->blocks; b++) {
        const double front = answer->fronts[b];
        for (double below = front - answer->widths[b]; below < front; below++)
            entries += below, updates += below * below;
        largest = front > largest ? front : largest;
    }
    info[AMD_LNZ] = info[AMD_NDIV] = entries;
    info[AMD_NMULTSUBS_LU] = updates;
    info[AMD_NMULTSUBS_LDL] = (updates + entries) / 2;
    info[AMD_DMAX] = largest;
}

/* A supernode's last variable gets its parent's last variable, its width and the order of its
 * front. Each other variable gets that last one, 0 and EMPTY. */
static void write_tree(const struct call *call, void *pe, void *nv, void *elen)
{
    const struct answer *answer = &call->answer;
    const int width = call->lists.width;
    int32_t *lasts = answer->widths; /* Each width is replaced, from the last to the first. */
    for (int64_t b = answer->blocks - 1, stop = call->lists.n; b >= 0; b--) {
        const int64_t start = stop - answer->widths[b];
        const int32_t last = lasts[b] = answer->order[stop - 1], parent = answer->parents[b];
        for (int64_t k = start; k < stop; k++) {
            const int32_t v = answer->order[k];
            set(pe, width, v, v != last ? last : parent < 0 ? EMPTY : lasts[parent]);
            set(nv, width, v, v != last ? 0 : stop - start);
            set(elen, width, v, v != last ? EMPTY : answer->fronts[b]);
        }
        stop = start;
    }
}

/* AMD has found this order. Returns ANSWERED if ours is to replace it. */
static enum outcome challenge(struct call *call, const void *order, const double *info)
{
    const bool is_forced = settings()->min_rows >= 0;
    call->amds_flops = flops_in(info, call->lists.n);
    /* AMD counts its dense rows as full, which can be a hundred times too much. */
    if (info[AMD_NDENSE] > 0 && (is_forced || weigh(call) != TOO_SMALL))
        call->amds_flops = count_flops(&call->graph, order, call->lists.width);
    const enum outcome outcome = ask(call);
    if (outcome != ANSWERED)
        return outcome;
    double counts[AMD_INFO];
    count_factor(&call->answer, counts);
    const double ours = flops_in(counts, call->lists.n);
    if (ours >= call->amds_flops && !is_forced)
        return NO_BETTER;
    /* CHOLMOD may have gone on to METIS, and then AMD's flops are not what the program saves. */
    const bool has_metis = symbol_near(call->caller, "METIS_NodeND") ||
                           symbol_near(call->caller, "SuiteSparse_metis_METIS_NodeND");
    note_flops(has_metis && lies_in(call->caller, "cholmod") ? NAN : call->amds_flops, ours);
    return ANSWERED;
}

static void amd(struct real real, int width, word n, void *pe, void *iw, void *len, word iwlen,
                word pfree, void *nv, void *next, void *last, void *head, void *elen, void *degree,
                void *w, double *control, double *info)
{
    struct call call = {AMD,
                        {real.function ? real.width : width, value_of(n, width), .starts = pe,
                         .lengths = len, .neighbors = iw},
                        SUPERNODES,
                        real.caller,
                        .has_no_library = !real.function};
    double spare_info[AMD_INFO] = {0};
    enum outcome outcome = prepare(&call);
    if (outcome == PENDING && !info)
        info = spare_info;
    if (real.function)
        ((Amd2 *)real.function)(n, pe, iw, len, iwlen, pfree, nv, next, last, head, elen, degree, w,
                                control, info);
    if (outcome == PENDING)
        outcome = real.function ? challenge(&call, last, info) : ask(&call);
    if (outcome == ANSWERED ||
        (!real.function && call.is_copied && order_by_levels(&call.graph, &call.answer))) {
        info[AMD_STATUS] = 0;
        count_factor(&call.answer, info);
        write_permutations(&call.lists, call.answer.order, last, next);
        write_tree(&call, pe, nv, elen);
    }
    end_call(&call, outcome);
}

#define STAND_IN_FOR(name, integer)                                                                \
    EXPORTED void name(word n, void *pe, void *iw, void *len, word iwlen, word pfree, void *nv,    \
                       void *next, void *last, void *head, void *elen, void *degree, void *w,      \
                       double *control, double *info)                                              \
    {                                                                                              \
        amd(FIND_REAL(#name, width_of), sizeof(integer), n, pe, iw, len, iwlen, pfree, nv, next,   \
            last, head, elen, degree, w, control, info);                                           \
    }

STAND_IN_FOR(amd_2, int)
STAND_IN_FOR(amd_l2, long)

/* Solvers that leave the set-up to AMD, as QDLDL, ECOS and KLU do, have no use for its tree. */
static word order(struct real real, word n, char *starts, void *rows, void *perm, double *control,
                  double *info)
{
    double spare_info[AMD_INFO];
    if (real.width && !info)
        info = spare_info;
    const word status = PASS_ON(((AmdOrder *)real.function)(n, starts, rows, perm, control, info));
    struct call call = {AMD,
                        {real.width, value_of(n, real.width), 0, starts, .neighbors = rows},
                        SUPERNODES,
                        real.caller,
                        .refusal = (int32_t)status < 0 ? UNKNOWN : ANSWERED,
                        .is_by_columns = true};
    call.lists.ends = starts ? starts + real.width : NULL;
    enum outcome outcome = prepare(&call);
    if (outcome == PENDING && (outcome = challenge(&call, perm, info)) == ANSWERED) {
        count_factor(&call.answer, info);
        write_permutations(&call.lists, call.answer.order, perm, NULL);
    }
    return end_call(&call, outcome), status;
}

#define STAND_IN_FOR_ORDER(name, inner)                                                            \
    static int width_of_##name(const void *function)                                               \
    {                                                                                              \
        return width_of(symbol_beside(function, #inner));                                          \
    }                                                                                              \
    EXPORTED word name(word n, void *starts, void *rows, void *perm, double *control,              \
                       double *info)                                                               \
    {                                                                                              \
        const struct real real = FIND_REAL(#name, width_of_##name);                                \
        return real.function ? order(real, n, starts, rows, perm, control, info)                   \
                             : -2 * report_missing(#name); /* AMD_INVALID */                       \
    }

STAND_IN_FOR_ORDER(amd_order, amd_2)
STAND_IN_FOR_ORDER(amd_l_order, amd_l2)
