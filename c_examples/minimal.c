#include <stdio.h>

#include "leaftime.h"

int main(void) {
    const double required[] = {5, 7, 7, 8, 8, 9};
    lt_solver *solver;
    lt_tree *tree;
    if (lt_solver_new(6, &solver) != LT_OK) return 1;
    lt_status status = lt_solve(solver, required, 6, &tree);
    if (status == LT_OK) {
        printf("slack %g, bound %g\n", lt_tree_slack(tree), lt_tree_slack_bound(tree));
        lt_free(tree);
    } else {
        fprintf(stderr, "%s\n", lt_solver_error(solver));
    }
    lt_free(solver);
    return status != LT_OK;
}
