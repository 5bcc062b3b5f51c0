/* For a library built with --cfg leaftime_test_panic, which panics on 13 sinks. */
#include "../c/check.h"

int other_catches_a_panic(void);

int main(void) {
    static const double required[13];
    lt_solver *solver = new_solver(2);
    lt_tree *tree = NULL;
    CHECK(lt_solve(solver, required, 13, &tree) == LT_ERR_INTERNAL && !tree);
    CHECK(other_catches_a_panic());
    OK(lt_solve(solver, required, 8, &tree));
    printf("slack %g\n", lt_tree_slack(tree));
    return 0;
}
