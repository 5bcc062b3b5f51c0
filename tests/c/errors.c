/* Bad calls get a status and a message, write nothing, and leave the solver usable. */
#include "check.h"

static const double good[] = {5, 7, 7, 8, 8, 9};
static lt_solver *solver;
static lt_tree *untouched;

static void refused(lt_status status, lt_status expected, const char *words) {
    CHECK(status == expected && !untouched);
    if (!strstr(lt_solver_error(solver), words)) fprintf(stderr, "%s\n", lt_solver_error(solver));
    CHECK(strstr(lt_solver_error(solver), words));
    lt_tree *tree;
    OK(lt_solve(solver, good, 6, &tree));
    CHECK(lt_tree_slack(tree) == 0 && !*lt_solver_error(solver));
    lt_free(tree);
}

static int reenter(void *context) {
    lt_free(solver);
    *(lt_status *)context = lt_solve(solver, good, 6, &untouched);
    return 0;
}

static void solver_errors(void) {
    const double bad[] = {1, NAN, 2};
    const lt_driver driver = {0};
    const lt_sink sinks[] = {{.required = 1}, {.y = INFINITY}};
    const lt_node loop[] = {{.parent = 0, .sink = 0}};
    const lt_table empty = {.slew_count = 1, .load_count = 1};
    const lt_cell cell = {.table = &empty};
    refused(lt_solve(solver, NULL, 3, &untouched), LT_ERR_NULL, "required is NULL");
    refused(lt_solve(solver, good, 6, NULL), LT_ERR_NULL, "out is NULL");
    refused(lt_solve(solver, good, 0, &untouched), LT_ERR_SIZE, "n is 0");
    refused(lt_solve(solver, good, (size_t)LT_MAX_SINKS + 1, &untouched), LT_ERR_SIZE, "33554432");
    refused(lt_solve(solver, good, SIZE_MAX, &untouched), LT_ERR_SIZE, "the limit is");
    refused(lt_solve(solver, bad, 3, &untouched), LT_ERR_VALUE, "sink 1: required is NaN");
    refused(lt_solve_net(solver, NULL, sinks, 1, &untouched), LT_ERR_NULL, "driver is NULL");
    refused(lt_solve_net(solver, &driver, sinks, 2, &untouched), LT_ERR_VALUE, "sink 1: y is inf");
    refused(lt_score_tree(solver, &driver, sinks, 1, loop, 1, &untouched), LT_ERR_TREE, "node 0");
    refused(lt_solver_set_branch_delay(solver, 0), LT_ERR_VALUE, "branch delay is 0");
    refused(lt_solver_set_wire_delay(solver, -1), LT_ERR_VALUE, "wire delay is -1");
    refused(lt_solver_set_slack_margin(solver, NAN), LT_ERR_VALUE, "slack margin");
    refused(lt_solver_set_slack_target(solver, NAN), LT_ERR_VALUE, "slack target");
    refused(lt_solver_set_engine(solver, 99), LT_ERR_VALUE, "engine is 99");
    refused(lt_solver_set_time_limit(solver, -1), LT_ERR_VALUE, "time limit");
    refused(lt_solver_set_wire_rc(solver, 1, INFINITY), LT_ERR_VALUE, "wire capacitance");
    refused(lt_solver_set_cells(solver, &cell, 1), LT_ERR_NULL, "cell 0: a table's slews is NULL");

    lt_status inner = LT_OK;
    lt_tree *tree;
    OK(lt_solver_set_cancel(solver, reenter, &inner));
    OK(lt_solve(solver, good, 6, &tree));
    CHECK(inner == LT_ERR_BUSY);
    lt_free(tree);
}

static void tree_errors(void) {
    lt_tree *tree;
    lt_node nodes[11] = {{.steps = 77}};
    lt_sink_timing timings[6];
    OK(lt_solve(solver, good, 6, &tree));
    CHECK(lt_solve((lt_solver *)tree, good, 6, &untouched) == LT_ERR_HANDLE);
    CHECK(lt_tree_node((lt_tree *)solver, 0, nodes) == LT_ERR_HANDLE);
    /* A tree outlives its solver. */
    lt_free(solver);
    CHECK(lt_tree_node(tree, 11, nodes) == LT_ERR_INDEX && lt_tree_nodes(tree, nodes, 10) == LT_ERR_INDEX);
    CHECK(nodes[0].steps == 77 && lt_tree_node(tree, 0, NULL) == LT_ERR_NULL);
    CHECK(isnan(lt_tree_slack(NULL)) && lt_tree_node_count(NULL) == 0);
    CHECK(isnan(lt_buffering_area((lt_buffering *)tree)));
    OK(lt_tree_nodes(tree, nodes, 11));
    OK(lt_tree_sinks(tree, timings, 6));
    for (uint32_t i = 0; i < 6; i++) {
        CHECK(nodes[timings[i].node].sink == i && nodes[timings[i].node].arrival == timings[i].arrival);
        CHECK(timings[i].slack == good[i] - timings[i].arrival);
    }
    lt_free(tree);
    lt_free(NULL);
}

int main(void) {
    CHECK(lt_version() == LT_VERSION);
    CHECK(lt_solver_new(1, &solver) == LT_ERR_K && lt_solver_new(LT_MAX_K + 1, &solver) == LT_ERR_K);
    CHECK(!solver && lt_solver_new(6, NULL) == LT_ERR_NULL);
    CHECK(lt_solve(NULL, good, 6, &untouched) == LT_ERR_NULL && *lt_solver_error(NULL));
    CHECK(strstr(lt_status_message(LT_ERR_K), "k must") && lt_status_message(-5));
    solver = new_solver(6);
    solver_errors();
    tree_errors();
    return 0;
}
