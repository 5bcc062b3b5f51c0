/* Separate solvers run on separate threads, while all of them read one tree. A design gives the
 * same edits on any number of threads of its own. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "chip.h"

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

static void a_design_is_the_same_on_threads(void) {
    static Chip chip;
    static lt_edit edits[2][4 * MOST_PINS];
    lt_solver *solver = new_solver(6);
    lt_liberty *liberty;
    OK(read_small_library(solver, &liberty));
    describe(&chip, liberty, MOST_DRIVERS);
    for (size_t run = 0; run < 2; run++) {
        lt_design *design;
        OK(first_pass(solver, &chip, 1 + 2 * run, &design));
        OK(lt_design_edits(design, edits[run], COUNT(edits[run])));
        CHECK(lt_design_edit_count(design) > MOST_DRIVERS);
        lt_free(design);
    }
    for (const lt_edit *a = edits[0], *b = edits[1]; a < edits[0] + COUNT(edits[0]); a++, b++)
        CHECK(a->kind == b->kind && a->master == b->master && a->pin == b->pin && a->net == b->net && a->x == b->x);
    lt_free(liberty);
    lt_free(solver);
}

int main(void) {
    a_design_is_the_same_on_threads();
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
