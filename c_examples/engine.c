/* A timing-driven engine in small: one solver, many placed nets.
 *
 * Each net has a tree of the host's own. It is scored, and replaced only where it misses timing
 * and a better one exists. Each new tree is then walked, as an engine would to make its wires.
 */
#include <math.h>
#include <stdio.h>

#include "leaftime.h"

enum { NETS = 300, MOST_SINKS = 40, K = 6 };
static const double BRANCH_DELAY = 24, WIRE_DELAY = 0.6; /* ps, and ps per um */

typedef struct {
    lt_driver driver;
    lt_sink sinks[MOST_SINKS];
    size_t n;
} Net;

typedef struct {
    int kept, replaced, met, sinks_at_fault;
    double worst_before, worst_after, length_before, length_after;
} Report;

static double uniform(uint32_t *seed, double low, double high) {
    *seed = *seed * 1664525u + 1013904223u;
    return low + (high - low) * (*seed >> 8) / 16777216.0;
}

/* Stands in for the host's database and timer. */
static void read_net(uint32_t *seed, Net *net) {
    *net = (Net){.driver = {.x = 50, .y = 50, .arrival = 100}};
    net->n = (size_t)uniform(seed, 1, MOST_SINKS);
    for (lt_sink *sink = net->sinks; sink < net->sinks + net->n; sink++) {
        sink->x = uniform(seed, 0, 100);
        sink->y = uniform(seed, 0, 100);
        sink->required = uniform(seed, 0, 1) < 0.1 ? INFINITY : uniform(seed, 165, 330);
    }
}

static double distance(double x1, double y1, double x2, double y2) {
    return fabs(x1 - x2) + fabs(y1 - y2);
}

/* Stands in for the host's Steiner builder: each sink hangs on the nearest earlier pin. */
static void own_tree(const Net *net, lt_node *nodes) {
    for (uint32_t i = 0; i < net->n; i++) {
        const lt_sink *sink = &net->sinks[i];
        double nearest = distance(sink->x, sink->y, net->driver.x, net->driver.y);
        nodes[i] = (lt_node){.parent = LT_NONE, .sink = i, .x = sink->x, .y = sink->y};
        for (uint32_t j = 0; j < i; j++) {
            double gap = distance(sink->x, sink->y, nodes[j].x, nodes[j].y);
            if (gap < nearest) nearest = gap, nodes[i].parent = j;
        }
    }
}

/* Parents come first, so one loop walks the tree. Returns the worst slack that it finds. */
static double walk(const Net *net, const lt_node *nodes, size_t count) {
    double arrival[2 * MOST_SINKS], worst = INFINITY;
    const lt_node driver = {.x = net->driver.x, .y = net->driver.y};
    for (size_t i = 0; i < count; i++) {
        const lt_node *node = &nodes[i], *from = i ? &nodes[node->parent] : &driver;
        arrival[i] = (i ? arrival[node->parent] : net->driver.arrival) +
                     node->steps * BRANCH_DELAY / K +
                     WIRE_DELAY * distance(from->x, from->y, node->x, node->y);
        if (node->sink != LT_NONE) worst = fmin(worst, net->sinks[node->sink].required - arrival[i]);
    }
    return worst;
}

static lt_status repair(lt_solver *solver, const Net *net, Report *report) {
    lt_node nodes[2 * MOST_SINKS];
    uint32_t at_fault[MOST_SINKS];
    size_t count = 0;
    lt_tree *own = NULL, *better = NULL;

    own_tree(net, nodes);
    lt_status status = lt_score_tree(solver, &net->driver, net->sinks, net->n, nodes, net->n, &own);
    if (status != LT_OK) return status;
    int keep = lt_tree_meets(own, 0) || lt_tree_outcome(own) == LT_OUTCOME_OPTIMAL;
    if (!keep) status = lt_solve_net(solver, &net->driver, net->sinks, net->n, &better);
    const lt_tree *chosen = keep ? own : better;
    if (status == LT_OK) status = lt_tree_nodes(chosen, nodes, 2 * MOST_SINKS);
    /* No tree can help these sinks: they are for sizing or placement to fix. */
    if (status == LT_OK) status = lt_explain(solver, chosen, 0, at_fault, MOST_SINKS, &count);
    if (status == LT_OK) {
        report->kept += keep;
        report->replaced += !keep;
        report->met += lt_tree_meets(chosen, 0);
        report->sinks_at_fault += (int)count;
        report->worst_before = fmin(report->worst_before, lt_tree_slack(own));
        report->worst_after = fmin(report->worst_after, walk(net, nodes, lt_tree_node_count(chosen)));
        report->length_before += lt_tree_length(own);
        report->length_after += lt_tree_length(chosen);
    }
    lt_free(own);
    lt_free(better);
    return status;
}

int main(void) {
    Report report = {.worst_before = INFINITY, .worst_after = INFINITY};
    uint32_t seed = 1;
    lt_solver *solver = NULL;
    lt_status status = lt_solver_new(K, &solver);
    if (status == LT_OK) status = lt_solver_set_branch_delay(solver, BRANCH_DELAY);
    if (status == LT_OK) status = lt_solver_set_wire_delay(solver, WIRE_DELAY);
    /* Slack above 0 is spent on shorter wire. */
    if (status == LT_OK) status = lt_solver_set_slack_target(solver, 0);
    for (int i = 0; i < NETS && status == LT_OK; i++) {
        Net net;
        read_net(&seed, &net);
        status = repair(solver, &net, &report);
    }
    if (status == LT_OK) {
        printf("%d nets: %d kept, %d replaced, %d meet timing\n", NETS, report.kept, report.replaced,
               report.met);
        printf("worst slack %.1f -> %.1f ps\n", report.worst_before, report.worst_after);
        printf("wire %.0f -> %.0f um\n", report.length_before, report.length_after);
        printf("%d sinks explain the other nets\n", report.sinks_at_fault);
    } else {
        fprintf(stderr, "leaftime: %s\n", solver ? lt_solver_error(solver) : lt_status_message(status));
    }
    lt_free(solver);
    return status != LT_OK;
}
