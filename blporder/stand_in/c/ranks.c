/* MPI jobs. A solver may order on every rank and compare nothing, so all must get one answer. */

#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "stand_in.h"

#define WORLD_IN_MPICH 0x44000000
#define SECONDS_TO_EXIT 10

/* A launcher's variables for the job's size, what `blporder run` saw of that, and the number of
 * ranks on this machine. The last two launchers give no size, so the rank takes its place. */
#define LAUNCHER(size, here) {size, "BLPORDER_" size, here}
static const char *const LAUNCHERS[][3] = {
    LAUNCHER("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_SIZE"),
    LAUNCHER("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_LOCAL_SIZE"),
    LAUNCHER("PMI_SIZE", "MPI_LOCALNRANKS"),
    LAUNCHER("SLURM_STEP_NUM_TASKS", "SLURM_STEP_TASKS_PER_NODE"),
    LAUNCHER("PMIX_RANK", ""),
    LAUNCHER("PALS_RANKID", ""),
};

static bool holds(const char *name, const char *value)
{
    return getenv(name) && !strcmp(getenv(name), value);
}

/* All ranks are under `run` if the launcher started it for each, or if all are on this machine. */
enum launch find_launch(void)
{
    const char *commands = getenv("OMPI_NUM_APP_CTX"); /* Another command may lack `run`. */
    for (size_t k = 0; k < sizeof LAUNCHERS / sizeof *LAUNCHERS; k++) {
        const char *size = getenv(LAUNCHERS[k][0]);
        if (size && holds(LAUNCHERS[k][1], size))
            return commands && atoi(commands) > 1 ? SOME_UNDER_RUN : ALL_UNDER_RUN;
        if (size)
            return holds(LAUNCHERS[k][2], size) ? ALL_UNDER_RUN : SOME_UNDER_RUN;
    }
    return NO_LAUNCHER;
}

/* A launcher also starts tasks that never talk to each other, so the program's MPI is asked. */
bool is_one_of_several_ranks(void)
{
    int (*get_started)(int *) = only_symbol("PMPI_Initialized");
    int (*get_ended)(int *) = only_symbol("PMPI_Finalized");
    int (*get_size)(word, int *) = only_symbol("PMPI_Comm_size");
    int has_started = 0, has_ended = 0, size = settings()->launch == NO_LAUNCHER ? 1 : 2;
    if (get_started && get_ended && get_size)
        get_started(&has_started), get_ended(&has_ended);
    if (!has_started || has_ended)
        return false;
    /* A program may hold its own copy of Open MPI's communicator, and only that one is in use. */
    void *world = dlsym(RTLD_DEFAULT, "ompi_mpi_comm_world");
    if (world || (world = symbol_near(get_size, "ompi_mpi_comm_world")))
        get_size((word)world, &size);
    else if (symbol_near(get_size, "MPIR_Dup_fn"))
        get_size(WORLD_IN_MPICH, &size);
    return size > 1;
}

/* `exit` flushes the streams of C, C++ and Fortran, but one of its handlers may wait for ever. */
void end_process(void)
{
    signal(SIGALRM, SIG_DFL), alarm(SECONDS_TO_EXIT);
    int (*has_python)(void) = only_symbol("Py_IsInitialized");
    int (*take_lock)(void) = only_symbol("PyGILState_Ensure");
    int (*run)(const char *) = only_symbol("PyRun_SimpleString");
    if (has_python && take_lock && run && has_python())
        take_lock(), run("import sys; sys.stdout.flush(); sys.stderr.flush()");
    exit(EXIT_FAILURE);
}
