/* Buffers one placed net with real cells, and prints the edits that a host would make.
 * Units: ps, fF, kOhm and um. */
#include <stdio.h>
#include <stdlib.h>

#include "leaftime.h"

enum { SINKS = 24, CELLS = 3 };

/* One cell has a table, as from Liberty. The others have a linear model. */
static const double slews[] = {10, 80}, loads[] = {1, 10, 60};
static const double delays[] = {16, 22, 52, 25, 32, 63}, output_slews[] = {6, 14, 62, 9, 17, 64};
static const lt_table table = {slews, 2, loads, 3, delays, output_slews};

static const char *const names[CELLS] = {"BUF4", "INV1", "INV4"};
static const lt_cell cells[CELLS] = {
    {.capacitance = 1.1, .area = 6, .max_load = 60, .table = &table},
    {.capacitance = 1.0, .area = 2, .delay = 5, .resistance = 2.6, .max_fanout = 8, .inverting = 1},
    {.capacitance = 3.8, .area = 5, .delay = 5, .resistance = 0.7, .max_fanout = 16, .inverting = 1},
};

static void print_net(uint32_t source) {
    if (source == LT_NONE) printf("the driver's net\n");
    else printf("net%u\n", (unsigned)source);
}

static lt_status print_edits(const lt_buffering *buffering) {
    size_t count = lt_buffering_node_count(buffering);
    lt_buffered_node *nodes = malloc(count * sizeof *nodes);
    lt_status status = nodes ? lt_buffering_nodes(buffering, nodes, count) : LT_ERR_MEMORY;
    for (size_t i = 0; status == LT_OK && i < count; i++) {
        const lt_buffered_node *node = &nodes[i];
        if (node->cell != LT_NONE)
            printf("%s at %.0f %.0f drives net%zu from ", names[node->cell], node->x, node->y, i);
        else if (node->sink != LT_NONE)
            printf("sink %u goes on ", (unsigned)node->sink);
        else
            continue; /* only a fork in the wire */
        print_net(node->source);
    }
    free(nodes);
    return status;
}

int main(void) {
    const lt_driver driver = {.x = 0, .y = 0, .arrival = 0};
    const lt_cell gate = {.delay = 12, .resistance = 4};
    lt_sink sinks[SINKS];
    for (int i = 0; i < SINKS; i++)
        sinks[i] = (lt_sink){.x = 20 + 15 * (i % 6), .y = 15 * (i / 6), .capacitance = 1.5,
                             .required = i < 2 ? 70 : 130, .inverted = i == SINKS - 1};

    lt_solver *solver = NULL;
    lt_buffering *buffering = NULL;
    lt_status status = lt_solver_new(4, &solver);
    if (status == LT_OK) status = lt_solver_set_cells(solver, cells, CELLS);
    if (status == LT_OK) status = lt_solver_set_wire_rc(solver, 0.002, 0.15);
    /* The least area that meets timing. */
    if (status == LT_OK) status = lt_solver_set_slack_target(solver, 0);
    if (status == LT_OK) status = lt_buffer_net(solver, &driver, &gate, sinks, SINKS, &buffering);
    if (status == LT_OK) status = print_edits(buffering);
    if (status == LT_OK)
        printf("predicted slack %.1f ps, area %g, limits %s\n", lt_buffering_slack(buffering),
               lt_buffering_area(buffering), lt_buffering_within_limits(buffering) ? "kept" : "exceeded");
    else
        fprintf(stderr, "leaftime: %s %s\n", lt_status_message(status), lt_solver_error(solver));
    lt_free(buffering);
    lt_free(solver);
    return status != LT_OK;
}
