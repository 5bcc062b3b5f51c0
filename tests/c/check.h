/* What the C tests share. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "leaftime.h"

#define CHECK(holds) \
    ((holds) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #holds), exit(1)))
#define OK(call) CHECK((call) == LT_OK)
#define COUNT(array) (sizeof(array) / sizeof *(array))

static inline uint32_t below(uint64_t *seed, uint32_t limit) {
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(*seed >> 33) % limit;
}

static inline lt_solver *new_solver(uint32_t k) {
    lt_solver *solver;
    OK(lt_solver_new(k, &solver));
    return solver;
}

static inline double *random_times(uint64_t seed, size_t n, uint32_t latest) {
    double *times = malloc(n * sizeof *times);
    CHECK(times);
    for (size_t i = 0; i < n; i++) times[i] = below(&seed, latest + 1);
    return times;
}

/* Checks that the tree is strict, binary and over all sinks, with a step of 1. Gives its slack,
 * and in `height` the most branchings above a sink. */
static inline double walk(const lt_tree *tree, uint32_t k, const double *required, size_t n,
                          size_t *height) {
    struct { size_t depth, level, steps_below; } *seen = calloc(2 * n - 1, sizeof *seen);
    char *served = calloc(n, 1);
    double slack = INFINITY;
    CHECK(seen && served && lt_tree_node_count(tree) == 2 * n - 1);
    *height = 0;
    for (size_t i = 0; i < 2 * n - 1; i++) {
        lt_node node;
        OK(lt_tree_node(tree, i, &node));
        CHECK(i ? node.parent < i && node.steps >= 1 && node.steps < k : node.parent == LT_NONE);
        if (i) {
            seen[i].depth = seen[node.parent].depth + node.steps;
            seen[i].level = seen[node.parent].level + 1;
            seen[node.parent].steps_below += node.steps;
        }
        if (node.sink == LT_NONE) continue;
        CHECK(node.sink < n && !served[node.sink]++);
        seen[i].steps_below = k;
        slack = fmin(slack, required[node.sink] - (double)seen[i].depth);
        if (seen[i].level > *height) *height = seen[i].level;
    }
    for (size_t i = 0; i < 2 * n - 1; i++) CHECK(seen[i].steps_below == k);
    CHECK(!memchr(served, 0, n) && slack == lt_tree_slack(tree));
    free(seen);
    free(served);
    return slack;
}
