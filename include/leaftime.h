/* leaftime: repeater trees with the best possible slack, and a proven bound.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 * Generated from src/ffi by cbindgen. To change it, edit there and run `make header`.
 *
 * The model. A driver feeds n sinks through a strict binary tree. Each branching
 * costs one branch delay, split between its two edges as i and k - i steps, with
 * 1 <= i < k. A sink's slack is its required time less its arrival, and a tree's
 * slack is its worst sink's. Use any units, the same ones throughout.
 *
 * Start with lt_solver_new. Then lt_solve takes required times alone, lt_solve_net
 * takes positions too, and lt_buffer_net chooses real cells.
 *
 * Conventions.
 * - Arguments come as handle, inputs, outputs. Outputs are written only on LT_OK.
 * - No pointer may be NULL unless its function says so. NULL, or a live handle of
 *   the wrong kind, gives a status, or 0 or NaN from a function that returns none.
 * - An array has the length given beside it. No pointer to your data is kept,
 *   except the context of a cancel callback.
 * - Zero an input struct before you fill it: 0 is each field's default.
 * - After an error the solver is as it was, and lt_solver_error names the cause.
 * - A net that cannot be met is no error: its slack is negative. Nor is a search
 *   that hits a limit: it gives its best result so far, a true bound, and an outcome.
 * - Release every handle with lt_free. A result outlives its solver.
 * - A solver serves one call at a time. Separate solvers can run on separate
 *   threads, and any number of threads can read one result.
 * - The same input and settings give the same result, unless a time limit or a
 *   cancel callback stops the call.
 * - The library keeps no global state, starts no threads, and never exits.
 *
 * Stability. Functions, constants and struct layouts never change or go. Releases
 * add new ones, so treat an unknown status as an error and an unknown outcome as
 * "not proven".
 */

#ifndef LEAFTIME_H
#define LEAFTIME_H

#include <stddef.h>
#include <stdint.h>

// The most weights in a proof.
#define LT_MAX_WEIGHTS 1024

// This header's version, as major * 10000 + minor * 100 + patch.
#define LT_VERSION 100

// The largest k. The smallest is 2.
#define LT_MAX_K 128

// The most sinks in a net.
#define LT_MAX_SINKS 33554432

// An index that is absent.
#define LT_NONE UINT32_MAX

// The exact engine for nets of any size. The default.
#define LT_ENGINE_FAST 0

// The paper's Algorithm 1, with dominated signatures removed. It suits a few dozen sinks.
#define LT_ENGINE_PAPER 1

// Algorithm 1 without that optional step.
#define LT_ENGINE_PAPER_UNPRUNED 2

// Huffman's greedy, for comparison. It is seldom the best for k > 2, and its bound is weak.
#define LT_ENGINE_GREEDY 3

// The cells that buffer a net, and what is predicted of them. It owns its data.
typedef struct lt_buffering lt_buffering;

// Settings and scratch memory. Reuse one for many nets.
typedef struct lt_solver lt_solver;

// A tree with its slack and a proven bound. It owns its data.
typedef struct lt_tree lt_tree;

// Whether a call was carried out: LT_OK or one of the LT_ERR_ codes.
typedef int32_t lt_status;

// How a call that succeeded came to its end: one of the LT_OUTCOME_ codes.
typedef uint32_t lt_outcome;

// A branching or a sink. Node 0 is the top node, which the driver feeds at no step cost.
// Parents come before their children.
typedef struct lt_node {
  // The parent's index, or LT_NONE for the top node.
  uint32_t parent;
  // The sink's index in the input, or LT_NONE for a branching.
  uint32_t sink;
  // The steps on the edge from the parent. Those of two siblings add up to k.
  uint32_t steps;
  // Position; 0 in a tree from lt_solve.
  double x;
  // Position; 0 in a tree from lt_solve.
  double y;
  // When the signal gets here.
  double arrival;
} lt_node;

// The timing of one sink.
typedef struct lt_sink_timing {
  // The index of the sink's node.
  uint32_t node;
  // When the signal gets here.
  double arrival;
  // Required time less arrival.
  double slack;
} lt_sink_timing;

// Returns nonzero to stop the search. It must return normally: no exception, no longjmp.
typedef int (*lt_cancel_fn)(void *context);

// The pin that drives a net.
typedef struct lt_driver {
  // Position.
  double x;
  // Position.
  double y;
  // When the signal leaves the driver. In buffering: when it reaches the driving cell's input.
  double arrival;
  // The slew at the driving cell's input, or 0 for a typical one. Only buffering reads it.
  double slew;
} lt_driver;

// A pin that a net drives.
typedef struct lt_sink {
  // Position.
  double x;
  // Position.
  double y;
  // When the signal is needed. Infinity is an unconstrained sink.
  double required;
  // The pin's load. Only buffering reads it.
  double capacitance;
  // Whether the pin needs the complement of the driver's signal: 0 for no, any other value
  // for yes. Only buffering reads it.
  uint32_t inverted;
} lt_sink;

// A cell's delay by input slew and load, interpolated and extrapolated linearly. Each axis has
// from 1 to 256 rising values.
typedef struct lt_table {
  // The input slew of each row.
  const double *slews;
  // The number of rows.
  size_t slew_count;
  // The load of each column.
  const double *loads;
  // The number of columns.
  size_t load_count;
  // slew_count * load_count delays, row by row.
  const double *delays;
  // As many output slews, or NULL if they are not known.
  const double *output_slews;
} lt_table;

// A buffer, an inverter, or the cell that drives a net. Its delay is
// delay + resistance * load, plus the table's value if it has a table.
typedef struct lt_cell {
  // The load of its input pin.
  double capacitance;
  // Its area, or any other cost.
  double area;
  // Its delay with no load.
  double delay;
  // Its delay per unit of load.
  double resistance;
  // The most load that it may drive. 0 is no limit.
  double max_load;
  // The most pins that it may drive. 0 is no limit.
  uint32_t max_fanout;
  // 0 for a buffer, any other value for an inverter.
  uint32_t inverting;
  // May be NULL.
  const struct lt_table *table;
} lt_cell;

// A cell, a sink, or a point where the wire forks. Parents come before their children.
typedef struct lt_buffered_node {
  // The node that the wire comes from, or LT_NONE for the driver.
  uint32_t parent;
  // The nearest cell above, whose output net this node is on, or LT_NONE for the driver's net.
  uint32_t source;
  // The sink's index in the input, or LT_NONE.
  uint32_t sink;
  // The cell's index among the solver's cells, or LT_NONE.
  uint32_t cell;
  // Position.
  double x;
  // Position.
  double y;
  // When the signal is predicted to get here; for a cell, to its input.
  double arrival;
} lt_buffered_node;

// The call was carried out.
#define LT_OK 0

// A pointer is NULL.
#define LT_ERR_NULL 1

// A handle is of the wrong kind.
#define LT_ERR_HANDLE 2

// k is not from 2 to LT_MAX_K.
#define LT_ERR_K 3

// An argument or a field has a value that is not allowed.
#define LT_ERR_VALUE 4

// An input is empty, or longer than its limit.
#define LT_ERR_SIZE 5

// An index is past the end, or an output array is too short.
#define LT_ERR_INDEX 6

// The caller's own tree is malformed.
#define LT_ERR_TREE 7

// Memory could not be allocated.
#define LT_ERR_MEMORY 8

// The solver is in another call, on this thread or another.
#define LT_ERR_BUSY 9

// A defect in the library was caught. The solver stays usable. Please report it.
#define LT_ERR_INTERNAL 10

// The slack equals the bound: proven optimal.
#define LT_OUTCOME_OPTIMAL 1

// The call finished with the slack that the target or the margin asks for, below the bound.
#define LT_OUTCOME_GOOD_ENOUGH 2

// The work limit stopped the search.
#define LT_OUTCOME_WORK_LIMIT 3

// The time limit stopped the search.
#define LT_OUTCOME_TIME_LIMIT 4

// The memory limit stopped the search.
#define LT_OUTCOME_MEMORY_LIMIT 5

// The cancel callback stopped the search.
#define LT_OUTCOME_CANCELLED 6

// The slack is below the bound, and no search was asked for: the topology is the caller's own
// or the greedy engine's.
#define LT_OUTCOME_UNSEARCHED 7

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Makes a solver whose branchings have k steps, from 2 to LT_MAX_K. 6 suits most uses.
lt_status lt_solver_new(uint32_t k, struct lt_solver **out);

// Why the solver's last call failed, naming the argument and the sink, node or cell at fault.
// It is "" after a call that succeeded, and never NULL. It lasts until the solver's next call.
const char *lt_solver_error(const struct lt_solver *solver);

// Finds the tree with the best slack for n sinks, from 1 to LT_MAX_SINKS, with no positions.
//
// A required time may be negative, down to -1e75. INFINITY is an unconstrained sink, and any
// very late time, such as 1e30, acts as one. Sinks with time to spare get balanced subtrees.
lt_status lt_solve(struct lt_solver *solver,
                   const double *required,
                   size_t n,
                   struct lt_tree **out);

// Explains a miss: finds the fewest sinks that cannot meet `target` even on their own.
//
// Writes their indices to `out`, most critical first, and their number to `count`. A capacity
// of n is always enough. The count is 0 unless the tree's bound rules the target out. If a limit
// stops the search, the sinks still cannot meet it, but may not be the fewest. The solver must
// have the k that the tree was made with.
lt_status lt_explain(struct lt_solver *solver,
                     const struct lt_tree *tree,
                     double target,
                     uint32_t *out,
                     size_t capacity,
                     size_t *count);

// Gives Kraft weights that prove the tree's bound. docs/algorithm.md says how to check them.
//
// `limits` has a capacity of at least n, and gets each sink's depth limit, or LT_NONE for a sink
// that the proof leaves out. `weights` gets the weight of each depth from 0 on, and `count` their
// number: a capacity of LT_MAX_WEIGHTS is always enough. The count is 0 if the bound rests on one
// sink or on a search. The solver must have the k that the tree was made with.
lt_status lt_kraft_proof(struct lt_solver *solver,
                         const struct lt_tree *tree,
                         uint32_t *limits,
                         size_t limit_capacity,
                         uint64_t *weights,
                         size_t weight_capacity,
                         size_t *count);

// Releases any handle. NULL does nothing, and nor does a solver in the middle of a call.
void lt_free(void *handle);

// The library's version, in the form of LT_VERSION.
uint32_t lt_version(void);

// What a status means, as a static string. Never NULL.
const char *lt_status_message(lt_status status);

// The worst slack over the sinks. A slack that differs from 0 by rounding noise alone, about
// 1e-9 of a step, is reported as 0.
double lt_tree_slack(const struct lt_tree *tree);

// A proven bound: no tree for this net has more slack. If the slack equals it, it is optimal.
double lt_tree_slack_bound(const struct lt_tree *tree);

// 1 if the slack reaches `target`, allowing for rounding noise, and otherwise 0.
int lt_tree_meets(const struct lt_tree *tree, double target);

// How the call ended. A limit that stopped it is reported even if the slack is optimal.
lt_outcome lt_tree_outcome(const struct lt_tree *tree);

// The work that the call counted, in the units of the work limit.
uint64_t lt_tree_work(const struct lt_tree *tree);

// The Manhattan length of all edges, the driver's included. 0 for a tree from lt_solve.
double lt_tree_length(const struct lt_tree *tree);

// The number of nodes: 2n - 1 for n sinks.
size_t lt_tree_node_count(const struct lt_tree *tree);

// Copies one node.
lt_status lt_tree_node(const struct lt_tree *tree, size_t index, struct lt_node *out);

// Copies all nodes. The capacity of `out` must be at least lt_tree_node_count.
lt_status lt_tree_nodes(const struct lt_tree *tree, struct lt_node *out, size_t capacity);

// Copies the timing of all sinks, in input order. The capacity of `out` must be at least n.
lt_status lt_tree_sinks(const struct lt_tree *tree, struct lt_sink_timing *out, size_t capacity);

// Sets the delay of one branching, from 1e-75 to 1e75. The default is k, which makes a step 1.
lt_status lt_solver_set_branch_delay(struct lt_solver *solver, double delay);

// Sets the delay of a unit length of wire in a placed net, from 0 to 1e75. The default is 0.
lt_status lt_solver_set_wire_delay(struct lt_solver *solver, double delay);

// Sets how much of the best slack a placed net may give up for less wire, and a buffered net for
// less area. The default is 0. INFINITY asks for the least wire or area at any slack.
lt_status lt_solver_set_slack_margin(struct lt_solver *solver, double margin);

// Sets the slack that is good enough. The default is INFINITY.
//
// A search stops once it meets the target, so 0 asks only whether the net can be met. Slack
// above the target is traded for wire or area. If nothing can meet it, it has no effect.
lt_status lt_solver_set_slack_target(struct lt_solver *solver, double target);

// Selects one of the LT_ENGINE_ algorithms.
lt_status lt_solver_set_engine(struct lt_solver *solver, uint32_t engine);

// Limits the work of each call, in the units of lt_tree_work: about a nanosecond each, but
// counted, so that runs repeat. 0 is the default, 10^9 units and 5,000 more for each sink, or
// 100,000 in lt_solve_net and lt_buffer_net. UINT64_MAX is no limit.
lt_status lt_solver_set_work_limit(struct lt_solver *solver, uint64_t units);

// Limits the wall-clock time of each call's search. 0, the default, and INFINITY are no limit.
// A stopped call still sorts its sinks and builds its result.
lt_status lt_solver_set_time_limit(struct lt_solver *solver, double seconds);

// Limits the memory of a search, beside the arrays in proportion to n that every call needs.
// 0 is the default, 1 GiB.
lt_status lt_solver_set_memory_limit(struct lt_solver *solver, size_t bytes);

// Sets a function that each call polls, on the calling thread, when its search starts and about
// every 65,000 units of work. A NULL function removes it. The context may be NULL.
lt_status lt_solver_set_cancel(struct lt_solver *solver, lt_cancel_fn cancel, void *context);

// Builds a tree for a placed net, with a position for every branching. Each edge also costs the
// wire delay times its Manhattan length.
//
// The slack is guaranteed to be at least the best slack less the slack margin, or the slack
// target if that is lower. Within that, the wire is as short as the search can make it. If a
// limit stops the call before the best slack is known, the best found so far takes its place.
// Positions and the arrival are from -1e75 to 1e75. Required times are as for lt_solve.
lt_status lt_solve_net(struct lt_solver *solver,
                       const struct lt_driver *driver,
                       const struct lt_sink *sinks,
                       size_t n,
                       struct lt_tree **out);

// Scores the caller's own tree: gives it the best splits, and the net's bound. The bound less
// the slack is what its topology and wires lose.
//
// Only `parent`, `sink`, `x` and `y` of each node are read. Nodes come in any order and have any
// number of children. Those whose parent is LT_NONE are fed by the driver. Each sink is at
// exactly one node, which has its position and may have children too.
//
// The result is binary: where more than two wires or sinks leave a node, it has the best tree
// that fits in that place. Bends have no node in it, but count in its length and timing.
lt_status lt_score_tree(struct lt_solver *solver,
                        const struct lt_driver *driver,
                        const struct lt_sink *sinks,
                        size_t n,
                        const struct lt_node *nodes,
                        size_t node_count,
                        struct lt_tree **out);

// Sets the buffers and inverters that lt_buffer_net may use, up to 1,024. They are copied,
// tables and all. The time of a call grows in proportion to their number.
lt_status lt_solver_set_cells(struct lt_solver *solver, const struct lt_cell *cells, size_t count);

// Sets the resistance and capacitance of a unit length of wire, for lt_buffer_net. The default
// is 0 for both, which suits a design that is not placed yet.
lt_status lt_solver_set_wire_rc(struct lt_solver *solver, double resistance, double capacitance);

// Gives the branch delay and the wire delay that fit the solver's k, cells and wire.
// lt_buffer_net works from these, and not from the solver's own two settings.
lt_status lt_solver_fitted_delays(struct lt_solver *solver,
                                  double *branch_delay,
                                  double *wire_delay);

// Buffers a net with the solver's cells: builds topologies, and chooses cells on them.
//
// Every sink gets its polarity. Limits on load and fanout are kept, or else exceeded as little as
// can be found. Within that, the result has the least area whose predicted slack is at least the
// best found less the slack margin, or the slack target if that is lower. Of `driving_cell`, only
// the delay and the limits are read.
lt_status lt_buffer_net(struct lt_solver *solver,
                        const struct lt_driver *driver,
                        const struct lt_cell *driving_cell,
                        const struct lt_sink *sinks,
                        size_t n,
                        struct lt_buffering **out);

// The predicted worst slack. It is not proven to be the best.
double lt_buffering_slack(const struct lt_buffering *buffering);

// The area of the new cells.
double lt_buffering_area(const struct lt_buffering *buffering);

// The Manhattan length of all wires.
double lt_buffering_length(const struct lt_buffering *buffering);

// 1 if every cell, and the driver, keeps its limits on load and fanout, and otherwise 0.
int lt_buffering_within_limits(const struct lt_buffering *buffering);

// Which limit stopped the call, or else how the search for the topology ended. It speaks of the
// step model, and not of the predicted slack.
lt_outcome lt_buffering_outcome(const struct lt_buffering *buffering);

// The number of nodes.
size_t lt_buffering_node_count(const struct lt_buffering *buffering);

// Copies all nodes. The capacity of `out` must be at least lt_buffering_node_count.
lt_status lt_buffering_nodes(const struct lt_buffering *buffering,
                             struct lt_buffered_node *out,
                             size_t capacity);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LEAFTIME_H */
