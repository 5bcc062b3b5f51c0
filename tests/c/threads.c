/* Separate solvers run on separate threads, while all of them read one tree. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "check.h"

enum { THREADS = 4, N = 200 };
static double *required;
static lt_tree *shared;

static void *solve_and_compare(void *unused) {
    lt_solver *solver = new_solver(10);
    for (int round = 0; round < 20; round++) {
        lt_tree *own;
        OK(lt_solve(solver, required, N, &own));
        for (size_t i = 0; i < 2 * N - 1; i++) {
            lt_node a, b;
            OK(lt_tree_node(own, i, &a));
            OK(lt_tree_node(shared, i, &b));
            CHECK(a.parent == b.parent && a.steps == b.steps);
        }
        lt_free(own);
    }
    lt_free(solver);
    return unused;
}

int main(void) {
    pthread_t threads[THREADS];
    lt_solver *solver = new_solver(10);
    required = random_times(1, N, 25);
    OK(lt_solve(solver, required, N, &shared));
    lt_free(solver);
    for (int i = 0; i < THREADS; i++) CHECK(!pthread_create(&threads[i], NULL, solve_and_compare, NULL));
    for (int i = 0; i < THREADS; i++) CHECK(!pthread_join(threads[i], NULL));
    lt_free(shared);
    free(required);
    return 0;
}
