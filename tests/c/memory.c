/* Running out of memory gives a status, and never ends the host.
 *
 * It is linked with --wrap, so that each allocation of each kind of call can be failed in turn. */
#define _POSIX_C_SOURCE 200809L
#include <sys/resource.h>

#include "chip.h"

void *__real_malloc(size_t), *__real_calloc(size_t, size_t), *__real_realloc(void *, size_t);
static long until_failure = -1;

static int fails(void) {
    return __atomic_load_n(&until_failure, __ATOMIC_RELAXED) >= 0 && __atomic_fetch_sub(&until_failure, 1, __ATOMIC_RELAXED) == 0;
}
void *__wrap_malloc(size_t size) { return fails() ? NULL : __real_malloc(size); }
void *__wrap_calloc(size_t count, size_t size) { return fails() ? NULL : __real_calloc(count, size); }
void *__wrap_realloc(void *old, size_t size) { return fails() ? NULL : __real_realloc(old, size); }

enum { SOLVE, PAPER, TIGHT, LOOSE, LARGE, LARGE_LOOSE, SCORE, BUFFER, LEGAL, DESIGN, KINDS };
enum { MOST = 1100 };
static lt_sink sinks[MOST];
static lt_node star[MOST];
static double *times;

static int never(void *context) { return context != NULL; }

/* Reads a library, and makes the first pass over a design. Gives the number of edits. */
static lt_status design_call(lt_solver *solver, size_t threads, double *edits) {
    static Chip chip;
    lt_liberty *liberty = NULL;
    lt_design *design = NULL;
    lt_status status = read_small_library(solver, &liberty);
    if (status == LT_OK) {
        describe(&chip, liberty, (uint32_t)threads);
        status = first_pass(solver, &chip, threads, &design);
    }
    *edits = (double)lt_design_edit_count(design);
    CHECK(status != LT_OK || *edits > 0);
    if (status == LT_OK) status = lt_design_undo(design);
    lt_free(design);
    lt_free(liberty);
    return status;
}

static lt_status call(lt_solver *solver, int kind, double *slack) {
    static const lt_driver driver = {0};
    static const lt_cell cells[] = {{.capacitance = 1, .area = 1, .delay = 2, .resistance = 1, .inverting = 1}};
    lt_tree *tree = NULL;
    lt_buffering *buffering = NULL;
    uint32_t conflict[MOST];
    size_t count, n = kind == LARGE || kind == LARGE_LOOSE ? MOST : 40;
    OK(lt_solver_set_engine(solver, kind == PAPER ? LT_ENGINE_PAPER : LT_ENGINE_FAST));
    OK(lt_solver_set_slack_margin(solver, kind == LARGE_LOOSE ? INFINITY : kind == LOOSE ? 12 : 0));
    /* The windows of a large net are all alike, so a few are enough. */
    OK(lt_solver_set_work_limit(solver, n == MOST ? 2500000 : 0));
    lt_status status = lt_solver_set_cancel(solver, never, NULL);
    if (status != LT_OK) return status;
    if (kind == DESIGN) return design_call(solver, 1, slack);
    if (kind == SOLVE || kind == PAPER) {
        status = lt_solve(solver, times, kind == PAPER ? 4 : 200, &tree);
        if (status == LT_OK) status = lt_explain(solver, tree, 0, conflict, MOST, &count);
    } else if (kind == SCORE) {
        status = lt_score_tree(solver, &driver, sinks, n, star, n, &tree);
    } else if (kind == BUFFER) {
        OK(lt_solver_set_wire_rc(solver, 0.01, 0.1));
        status = lt_solver_set_cells(solver, cells, 1);
        if (status == LT_OK) status = lt_buffer_net(solver, &driver, cells, sinks, 8, &buffering);
    } else if (kind == LEGAL) {
        const lt_rectangle blockages[] = {{10, 10, 60, 40}, {50, 30, 70, 90}};
        const lt_net net = {driver, cells, 1, 0, sinks, 12, 25, NULL};
        OK(lt_solver_set_wire_rc(solver, 0.01, 0.1));
        status = lt_solver_set_cells(solver, cells, 1);
        if (status == LT_OK) status = lt_solver_set_blockages(solver, blockages, 2);
        if (status == LT_OK) status = lt_buffer(solver, &net, &buffering);
    } else {
        status = lt_solve_net(solver, &driver, sinks, n, &tree);
    }
    *slack = buffering ? lt_buffering_slack(buffering) : lt_tree_slack(tree);
    lt_free(tree);
    lt_free(buffering);
    return status;
}

static void fail_each_allocation(int kind) {
    double right, slack;
    lt_solver *solver = new_solver(16);
    OK(call(solver, kind, &right));
    lt_free(solver);
    for (long allowed = 0;; allowed++) {
        solver = NULL;
        until_failure = allowed;
        lt_status status = lt_solver_new(16, &solver);
        if (status == LT_OK) status = call(solver, kind, &slack);
        int failed = until_failure < 0;
        until_failure = -1;
        CHECK(status == (failed ? LT_ERR_MEMORY : LT_OK));
        if (solver) CHECK(call(solver, kind, &slack) == LT_OK && slack == right);
        lt_free(solver);
        if (failed) continue;
        CHECK(allowed > 10);
        return;
    }
}

/* Which thread allocates what differs from run to run, so only some allocations are failed. */
static void fail_on_threads(void) {
    double right, edits;
    lt_solver *solver = new_solver(6);
    OK(design_call(solver, 3, &right));
    for (long allowed = 0, failed = 1; failed; allowed += 7) {
        until_failure = allowed;
        lt_status status = design_call(solver, 3, &edits);
        failed = until_failure < 0;
        until_failure = -1;
        CHECK(status == LT_OK ? edits == right : failed && status == LT_ERR_MEMORY);
    }
    lt_free(solver);
}

static void a_large_net_under_a_cap(void) {
    const size_t n = 10000000;
    double *required = random_times(2, n, 50);
    lt_solver *solver = new_solver(6);
    lt_tree *tree;
    struct rlimit old, cap;
    CHECK(!getrlimit(RLIMIT_AS, &old));
    cap = old;
    cap.rlim_cur = 200 << 20;
    CHECK(!setrlimit(RLIMIT_AS, &cap));
    CHECK(lt_solve(solver, required, n, &tree) == LT_ERR_MEMORY);
    CHECK(strstr(lt_solver_error(solver), "memory"));
    OK(lt_solve(solver, required, 1000, &tree));
    lt_free(tree);
    CHECK(!setrlimit(RLIMIT_AS, &old));
    OK(lt_solve(solver, required, n, &tree));
    CHECK(lt_tree_outcome(tree) == LT_OUTCOME_OPTIMAL);
    lt_free(tree);
    lt_free(solver);
    free(required);
}

int main(void) {
    uint64_t seed = 1;
    times = random_times(1, MOST, 20);
    for (uint32_t i = 0; i < MOST; i++) {
        sinks[i] = (lt_sink){.required = times[i], .capacitance = 1, .inverted = i % 3 == 0};
        sinks[i].x = below(&seed, 100);
        sinks[i].y = below(&seed, 100);
        star[i] = (lt_node){.parent = LT_NONE, .sink = i, .x = sinks[i].x, .y = sinks[i].y};
    }
    for (int kind = 0; kind < KINDS; kind++) fail_each_allocation(kind);
    a_large_net_under_a_cap();
    fail_on_threads();
    free(times);
    return 0;
}
