/* Faults that users of similar tools report, one function each, with the right value. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "check.h"

static size_t height;

static double best_slack(uint32_t k, const double *required, size_t n) {
    lt_solver *solver = new_solver(k);
    lt_tree *tree;
    OK(lt_solve(solver, required, n, &tree));
    double slack = walk(tree, k, required, n, &height);
    CHECK(slack == lt_tree_slack_bound(tree) && lt_tree_outcome(tree) == LT_OUTCOME_OPTIMAL);
    lt_free(tree);
    lt_free(solver);
    return slack;
}

static void no_long_chains_on_big_nets(void) {
    static const double zeros[8000];
    CHECK(best_slack(2, zeros, 8000) == -13);
    CHECK(best_slack(4, zeros, 8000) == -24);
}

static void loose_sinks_are_balanced(void) {
    static double required[2530] = {1};
    for (size_t i = 1; i < COUNT(required); i++) required[i] = INFINITY;
    CHECK(best_slack(4, required, COUNT(required)) == 0 && height <= 13);
}

static void infinite_times_are_fine(void) {
    CHECK(best_slack(6, (double[]){10, 10, INFINITY}, 3) == 6);
    CHECK(best_slack(6, (double[]){INFINITY, INFINITY}, 2) == INFINITY);
}

static void out_of_range_times_do_not_wrap(void) {
    CHECK(best_slack(6, (double[]){10, 1e30, 10}, 3) == 6);
    CHECK(best_slack(6, (double[]){10, -2e36, 10}, 3) == -2e36);
    lt_solver *solver = new_solver(6);
    lt_tree *tree;
    CHECK(lt_solve(solver, (double[]){10, 10, NAN}, 3, &tree) == LT_ERR_VALUE);
    CHECK(strstr(lt_solver_error(solver), "sink 2"));
    lt_free(solver);
}

static void an_unfixable_net_is_no_error(void) { CHECK(best_slack(2, (double[]){0, 0}, 2) == -1); }

static double slack_with(uint32_t k, double branch_delay, const double *required, size_t n) {
    lt_solver *solver = new_solver(k);
    lt_tree *tree;
    OK(lt_solver_set_branch_delay(solver, branch_delay));
    OK(lt_solve(solver, required, n, &tree));
    double slack = lt_tree_slack(tree);
    CHECK(lt_tree_meets(tree, 0) == (slack >= 0) && lt_tree_meets(tree, slack));
    lt_free(tree);
    lt_free(solver);
    return slack;
}

static void its_own_result_is_met_in_any_unit(void) {
    const double units[] = {1, 1e-3, 1e-12};
    uint64_t seed = 1;
    for (int round = 0; round < 300; round++) {
        double ps[20], required[20], in_ps = 0;
        size_t n = 2 + below(&seed, 19);
        for (size_t i = 0; i < n; i++) ps[i] = 700 + below(&seed, 1000) / 10.0;
        for (size_t u = 0; u < COUNT(units); u++) {
            for (size_t i = 0; i < n; i++) required[i] = ps[i] * units[u];
            double best = slack_with(6, 27.3 * units[u], required, n);
            if (u == 0) in_ps = best;
            CHECK(fabs(best / units[u] - in_ps) < 1e-9);
            for (size_t i = 0; i < n; i++) required[i] -= best;
            CHECK(slack_with(6, 27.3 * units[u], required, n) == 0);
        }
    }
    CHECK(slack_with(2, 2 * (0.1 + 0.2), (double[]){0.3, 0.3}, 2) == 0);
}

static int second_poll(void *polls) { return ++*(int *)polls >= 2; }

static void a_huge_net_can_be_stopped(void) {
    const size_t n = 250000;
    double *required = random_times(1, n, 60), best = best_slack(32, required, n);
    for (int cancel = 0; cancel < 2; cancel++) {
        lt_solver *solver = new_solver(32);
        lt_tree *tree;
        int polls = 0;
        OK(cancel ? lt_solver_set_cancel(solver, second_poll, &polls) : lt_solver_set_work_limit(solver, 1000));
        OK(lt_solve(solver, required, n, &tree));
        CHECK(walk(tree, 32, required, n, &height) <= best && best <= lt_tree_slack_bound(tree));
        CHECK(lt_tree_outcome(tree) == (cancel ? LT_OUTCOME_CANCELLED : LT_OUTCOME_WORK_LIMIT));
        CHECK(polls == 2 * cancel && lt_tree_work(tree) < 20 * n);
        lt_free(tree);
        lt_free(solver);
    }
    free(required);
}

/* Only one tree meets these times, and it is a chain. It is also placed, scored and buffered. */
static void *solve_a_chain(void *unused) {
    enum { N = 100000 };
    static double required[N];
    static lt_sink sinks[N];
    static lt_node nodes[2 * N];
    for (int i = 0; i < N; i++) {
        required[i] = i + (i < N - 1);
        sinks[i] = (lt_sink){.x = i, .required = required[i], .capacitance = 1};
    }
    CHECK(best_slack(2, required, N) == 0 && height == N - 1);

    const lt_driver driver = {0};
    const lt_cell cell = {.capacitance = 1, .area = 1, .delay = 1, .resistance = 0.1};
    lt_solver *solver = new_solver(2);
    lt_tree *placed, *scored;
    lt_buffering *buffering;
    OK(lt_solve_net(solver, &driver, sinks, N, &placed));
    OK(lt_tree_nodes(placed, nodes, COUNT(nodes)));
    OK(lt_score_tree(solver, &driver, sinks, N, nodes, 2 * N - 1, &scored));
    CHECK(lt_tree_slack(scored) == 0 && lt_tree_length(scored) == N - 1);
    OK(lt_solver_set_cells(solver, &cell, 1));
    OK(lt_buffer_net(solver, &driver, &cell, sinks, N, &buffering));
    CHECK(lt_buffering_node_count(buffering) > N);
    void *handles[] = {placed, scored, buffering, solver};
    for (size_t i = 0; i < COUNT(handles); i++) lt_free(handles[i]);
    return unused;
}

static void deep_trees_fit_a_small_stack(void) {
    pthread_attr_t attributes;
    pthread_t thread;
    CHECK(!pthread_attr_init(&attributes) && !pthread_attr_setstacksize(&attributes, 256 * 1024));
    CHECK(!pthread_create(&thread, &attributes, solve_a_chain, NULL) && !pthread_join(thread, NULL));
}

int main(void) {
    no_long_chains_on_big_nets();
    loose_sinks_are_balanced();
    infinite_times_are_fine();
    out_of_range_times_do_not_wrap();
    an_unfixable_net_is_no_error();
    its_own_result_is_met_in_any_unit();
    a_huge_net_can_be_stopped();
    deep_trees_fit_a_small_stack();
    return 0;
}
