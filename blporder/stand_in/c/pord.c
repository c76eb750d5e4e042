/* Stand in for MUMPS's mumps_pord and mumps_pord_wnd, which count from 1 and return its tree. */

#include "stand_in.h"

typedef int Pord(word n, word entries, void *xadj_pe, void *adjncy, void *nv);
typedef int WeightedPord(word n, word entries, void *xadj_pe, void *adjncy, void *nv, void *total);

static int width_of(const void *function)
{
    void (*get_bits)(void *) = symbol_beside(function, "mumps_pord_intsize_");
    int64_t bits = 0; /* MUMPS may write either its low half or all of it. */
    if (get_bits)
        get_bits(&bits);
    return bits == 32 ? 4 : bits == 64 ? 8 : 0;
}

static bool is_answered(int width, word n, void *xadj_pe, void *adjncy, void *nv, bool is_weighted)
{
    const struct lists lists = {width,
                                value_of(n, width),
                                1,
                                xadj_pe,
                                (char *)xadj_pe + width,
                                .neighbors = adjncy,
                                .weights = is_weighted ? nv : NULL};
    return answer_for_mumps(PORD, &lists, xadj_pe, nv);
}

/* MUMPS may read a result of 64 bits. */
EXPORTED word mumps_pord(word n, word entries, void *xadj_pe, void *adjncy, void *nv)
{
    static _Thread_local struct real last;
    const struct real real = find_real(&last, CALLER, __func__, width_of);
    if (is_answered(real.width, n, xadj_pe, adjncy, nv, false))
        return 0;
    return real.function ? PASS_ON(((Pord *)real.function)(n, entries, xadj_pe, adjncy, nv))
                         : report_missing(__func__);
}

EXPORTED word mumps_pord_wnd(word n, word entries, void *xadj_pe, void *adjncy, void *nv,
                             void *total)
{
    static _Thread_local struct real last;
    const struct real real = find_real(&last, CALLER, __func__, width_of);
    if (is_answered(real.width, n, xadj_pe, adjncy, nv, true))
        return 0;
    return real.function
               ? PASS_ON(((WeightedPord *)real.function)(n, entries, xadj_pe, adjncy, nv, total))
               : report_missing(__func__);
}
