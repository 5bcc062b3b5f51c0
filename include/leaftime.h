/* leaftime: repairs the timing of a chip design, with repeater trees, sizes and rewrites.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 * Generated from src/ffi by cbindgen. To change it, edit there and run `make header`.
 *
 * A whole design. Make a solver with lt_solver_new, and give lt_design_new the
 * netlist. Then pass your timer's slacks to lt_design_step and make its edits, until
 * lt_design_finished. lt_liberty_read gets the cells from Liberty files, and
 * c_examples/design.c shows it all. Use any units, the same ones throughout.
 *
 * One net, with a proven bound. lt_buffer_net chooses real cells. lt_solve takes
 * required times alone, and lt_solve_net positions too. In their model a driver feeds
 * n sinks through a strict binary tree. Each branching costs one branch delay, split
 * between its two edges as i and k - i steps, with 1 <= i < k. A sink's slack is its
 * required time less its arrival, and a tree's slack is its worst sink's.
 *
 * Conventions.
 * - Arguments come as handle, inputs, outputs. Outputs are written only on LT_OK.
 * - No pointer may be NULL unless its function says so. NULL, or a live handle of
 *   the wrong kind, gives a status, or 0 or NaN from a function that returns none.
 * - An array has the length given beside it. No pointer to your data is kept,
 *   except the context of a cancel callback.
 * - Zero an input struct before you fill it: 0 is each field's default. Two
 *   structs are exceptions: start from lt_master_pin_default and lt_pin_timing_default.
 * - After an error the solver is as it was, and lt_solver_error names the cause. So is
 *   a design, unless memory ran out.
 * - A net that cannot be met is no error: its slack is negative. Nor is a search
 *   that hits a limit: it gives its best result so far and an outcome, and for one
 *   net a true bound.
 * - Release every handle with lt_free. A result outlives its solver.
 * - A solver or a design serves one call at a time. Separate ones can run on
 *   separate threads, and any number of threads can read one result.
 * - The same input and settings give the same result, unless a time limit or a
 *   cancel callback stops the call.
 * - The library keeps no global state, and never exits. It starts threads only
 *   after lt_design_set_threads.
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

// Anything that is not one of the others: logic, a register, a macro, or a port of the design.
#define LT_ROLE_GATE 0

// A buffer, with one input and one output.
#define LT_ROLE_BUFFER 1

// An inverter, with one input and one output.
#define LT_ROLE_INVERTER 2

// A pad. A net between one and a port is never changed.
#define LT_ROLE_PAD 3

// `value` is the cell's leakage in watts, as the mean over its states.
#define LT_DETAIL_LEAKAGE 0

// `value` is the joules that one transition of an output takes for each unit of load.
#define LT_DETAIL_SWITCHING 1

// The table has the joules inside the cell for one transition of the pin `to`, by the slew at
// `from` and the load on `to`. For an input, `from` is `to`. An output takes the mean of its
// tables, each weighted by its `value` times the activity of its `from`.
#define LT_DETAIL_ENERGY 2

// The table has the setup time of one edge at the pin `to`. Its rows are by that pin's slew, and
// its columns by the clock's.
#define LT_DETAIL_SETUP 3

// The same for hold time.
#define LT_DETAIL_HOLD 4

// For an instance or a net: it must stay as it is.
#define LT_FIXED 1

// For an instance: its pins cannot move to other nets, as those of a port of the design cannot.
#define LT_PORT 2

// For a net: if any net has this, only the trees that hold such a net are changed.
#define LT_SELECTED 4

// For a repeater: it is never removed, but may change size as a gate does. For a net: it keeps its
// pins, but the gates on it may change size.
#define LT_KEPT 8

// For an instance with one pin: it stays with the nearest input pin or port of its net.
#define LT_DIODE 16

// For an instance: its pins with no net are open, constant or on an ideal clock, so it may change
// size and place.
#define LT_SIZABLE 32

// For an instance: its pins with no net are on a propagated clock. It may take a size that puts
// about the same load on them, or less, and no other cell pushes it aside.
#define LT_CLOCKED 64

// Pushes every endpoint toward the slack `target`, the worst first, and spends no area beyond it.
#define LT_DESIGN_TARGET 1

// With no target: gives up the share `relax` of the fastest critical path for area.
#define LT_DESIGN_RELAX 2

// Lets the gate that drives a tree change size.
#define LT_DESIGN_RESIZE 4

// Also repairs the hold violations that were there, at no cost to setup time that is met.
#define LT_DESIGN_HOLD_FIX 8

// Does not read hold slacks. This is for use before a clock tree exists.
#define LT_DESIGN_HOLD_IGNORE 16

// Makes each pass leave an lt_design_trace.
#define LT_DESIGN_TRACE 32

// Repairs hold violations whatever it costs setup time.
#define LT_DESIGN_HOLD_FIRST 64

// For a design with detailed wires: makes the fewest changes that reach the target, or else slack
// 0, and pushes no cell aside. Give each net's load with lt_design_set_routes. A net that is
// removed may come back in a later pass, so keep its wires until the run is finished.
#define LT_DESIGN_ECO 128

// Disconnects and deletes the repeater `instance`.
#define LT_EDIT_REMOVE_CELL 1

// Makes `net`, with no pins.
#define LT_EDIT_ADD_NET 2

// Moves the netlist's `pin` to `net`.
#define LT_EDIT_CONNECT 3

// Makes the repeater `instance` of `master`, from `net` to `output_net`, with its middle at `x`,
// `y`. One of the netlist's own goes where it was.
#define LT_EDIT_ADD_CELL 4

// Deletes `net`, which has no pins left.
#define LT_EDIT_REMOVE_NET 5

// Gives the gate `instance` another `master` of its family.
#define LT_EDIT_RESIZE 6

// Puts the lower left corner of `instance` at `x`, `y`, and turns it over as the row there
// requires. You only get these after lt_design_set_placement.
#define LT_EDIT_MOVE 7

// Takes all pins of the gate `instance` off their nets, and gives it a `master` that may have
// another function. It keeps its lower left corner. An LT_EDIT_ATTACH for each of its pins follows
// at once. You only get these two after lt_design_set_rewrites.
#define LT_EDIT_REWRITE 8

// From now on, the netlist's `pin` is the pin at the index `master` among those of its gate's
// master, and it is on `net`. For a register's clock or idle output that is LT_NONE, which means the
// net that it had, if any.
#define LT_EDIT_ATTACH 9

// A gate's inputs may change places. With both flags, signals may also move among the gates of a
// wide AND, OR or XOR. A gate with LT_KEPT then keeps the function of its output.
#define LT_REWRITE_PINS 1

// A gate's pins may carry the opposite signal, for which the trees make up.
#define LT_REWRITE_POLARITY 2

// In place of a truth table: a register of up to seven pins, whose two outputs are always opposite.
#define LT_OPPOSITE_OUTPUTS 1

// The pin is an endpoint that misses the target, or else slack 0.
#define LT_PROBLEM_SETUP 1

// The pin is an endpoint that fails hold, or misses its margin.
#define LT_PROBLEM_HOLD 2

// The pin drives a tree in which a limit is broken.
#define LT_PROBLEM_LIMIT 3

// The pin has a limit on slew that no cell can meet.
#define LT_PROBLEM_OUT_OF_REACH 4

// The pin drives a tree whose changes were undone, since they did harm.
#define LT_PROBLEM_UNDONE 5

// The pin drives a tree whose last change found no room.
#define LT_PROBLEM_NO_ROOM 6

// Its repair would break another check: setup against hold, or against a limit.
#define LT_CAUSE_CONFLICT 1

// A change that it needs found no free sites.
#define LT_CAUSE_NO_ROOM 2

// No cell that may be used is slow enough, or strong enough.
#define LT_CAUSE_NO_CELL 3

// The nets or the cells that would have to change must stay as they are.
#define LT_CAUSE_MARKED 4

// Buffering and sizing cannot shorten its path any further, at a price that pays.
#define LT_CAUSE_PATH 5

// The run was not asked to repair it.
#define LT_CAUSE_NOT_ASKED 6

// A limit on time or work, or a cancel, stopped the run.
#define LT_CAUSE_STOPPED 7

// The gate's inputs are in another order.
#define LT_REWRITTEN_PINS 1

// It has the opposite output.
#define LT_REWRITTEN_FUNCTION 2

// It is a register, and drives its net from its other output.
#define LT_REWRITTEN_OUTPUT 3

// Some of its inputs have the opposite signal, as in its De Morgan twin.
#define LT_REWRITTEN_TWIN 4

// It has other signals of a wide AND, OR or XOR.
#define LT_REWRITTEN_FANIN 5

// The cells that buffer a net, and what is predicted of them. It owns its data.
typedef struct lt_buffering lt_buffering;

// A design that is being buffered. It serves one call at a time.
typedef struct lt_design lt_design;

// The cells of some Liberty files. It owns its data.
typedef struct lt_liberty lt_liberty;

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

// A rectangle with its edges, by two opposite corners.
typedef struct lt_rectangle {
  // One corner.
  double x0;
  // One corner.
  double y0;
  // The opposite corner.
  double x1;
  // The opposite corner.
  double y1;
} lt_rectangle;

// A net to buffer, with more than lt_buffer_net takes.
typedef struct lt_net {
  // The driver.
  struct lt_driver driver;
  // The sizes that the driving gate may have. The one chosen counts in the area that is made
  // least, but not in lt_buffering_area.
  const struct lt_cell *driving_cells;
  // From 1 to 1,024.
  size_t driving_cell_count;
  // The delay per unit of load of whatever drives that gate. Each size is later by this times
  // its capacitance.
  double input_resistance;
  // The sinks.
  const struct lt_sink *sinks;
  // Their number.
  size_t sink_count;
  // The most slew at any pin of the net. 0 is no limit.
  double max_slew;
  // NULL, or the most slew at each sink. 0 is no limit.
  const double *sink_max_slews;
} lt_net;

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

// A pin of a master. A limit of 0 is none.
typedef struct lt_master_pin {
  // For your own use: the library does not read it.
  const char *name;
  // 0 for an input, any other value for an output.
  uint32_t output;
  // Its load for a rising signal. That of an output adds to what it drives.
  double rise_capacitance;
  // The same for a falling one.
  double fall_capacitance;
  // What an input counts for in a fanout. That is mostly 1: with 0, no limit on fanout sees it.
  double fanout_load;
  // The most slew at the pin.
  double max_slew;
  // The most load that an output may drive.
  double max_load;
  // The most that the fanout loads on an output may add up to.
  double max_fanout;
} lt_master_pin;

// What a run is to reach. With no flag, it is the best worst slack, less a little for area.
typedef struct lt_design_options {
  // Any of the LT_DESIGN_ flags.
  uint32_t flags;
  // Ignored unless `flags` has LT_DESIGN_TARGET. lt_design_options_for sets both.
  double target;
  // Ignored unless `flags` has LT_DESIGN_RELAX.
  double relax;
} lt_design_options;

// What the host's timer says of an input pin. Infinity is no constraint.
typedef struct lt_pin_timing {
  // The worst setup slack through it, for a rising signal.
  double rise_slack;
  // The same for a falling one.
  double fall_slack;
  // The worst hold slack through it. If you do not check hold time, give infinity: 0 says that
  // the signal may not come any sooner, which blocks most of the gain.
  double hold_slack;
  // Its slew, or 0 if that is not known. Only the first pass reads it.
  double slew;
} lt_pin_timing;

// The delay from one edge at an input to one edge at an output.
typedef struct lt_arc {
  // The index among the pins of an input, or of another output, or
  // LT_NONE for a signal that starts here, as at a port.
  uint32_t from;
  // The output's index among the pins.
  uint32_t to;
  // 0 if the input rises, any other value if it falls.
  uint32_t from_falls;
  // The same for the output.
  uint32_t to_falls;
  // A gate's table with one row gets the repeaters' mean delay per unit of input slew.
  struct lt_table table;
} lt_arc;

// A library cell.
typedef struct lt_master {
  // For your own use: the library does not read it.
  const char *name;
  // Its area.
  double area;
  // One of the LT_ROLE_ constants. A repeater has one arc to each edge of its output.
  uint32_t role;
  // Masters with the same family, other than 0, are sizes of one gate. They list their pins and
  // arcs in the same order.
  uint32_t family;
  // Any value but 0 if it must be neither added nor removed.
  uint32_t barred;
  // Its signal pins.
  const struct lt_master_pin *pins;
  // Their number.
  size_t pin_count;
  // Its arcs.
  const struct lt_arc *arcs;
  // Their number.
  size_t arc_count;
} lt_master;

// A cell of a design, or one of its ports.
typedef struct lt_instance {
  // The index of its master.
  uint32_t master;
  // Any of the flags for an instance: fixed, port, kept, diode, sizable and clocked.
  uint32_t flags;
} lt_instance;

// A pin of an instance. Its limits come on top of its master's, and 0 is none.
typedef struct lt_pin {
  // The index of its instance.
  uint32_t instance;
  // Its index among the pins of the instance's master.
  uint32_t master_pin;
  // The index of its net. A net has one driver. For a pin on a clock, a constant or a net with
  // several drivers, give no net: 0xffffffff. Its instance then keeps its place and its size,
  // unless it has the flag sizable or clocked.
  uint32_t net;
  // Position.
  double x;
  // Position.
  double y;
  // The most slew.
  double max_slew;
  // For an output: the most load.
  double max_load;
  // For an output: the most fanout.
  double max_fanout;
} lt_pin;

// A design to buffer. A port is an instance too, with the flag LT_PORT, and a master that has
// one pin: an output with the tables of whatever drives the port, or an input with its load.
typedef struct lt_netlist {
  // The cells of its instances, their other sizes, and the repeaters that may be added.
  const struct lt_master *masters;
  // Their number.
  size_t master_count;
  // Its instances.
  const struct lt_instance *instances;
  // Their number.
  size_t instance_count;
  // Their pins, in any order.
  const struct lt_pin *pins;
  // Their number.
  size_t pin_count;
  // For each net, any of the flags LT_FIXED, LT_SELECTED and LT_KEPT.
  const uint32_t *nets;
  // Their number.
  size_t net_count;
  // The most slew at any pin, new cells included. 0 is no limit.
  double max_slew;
  // The same for load.
  double max_load;
  // The same for fanout.
  double max_fanout;
} lt_netlist;

// A change that you are to make. New instances and nets are numbered after the netlist's, and a
// number that was removed may come back. An index that an edit does not use is LT_NONE.
typedef struct lt_edit {
  // One of the LT_EDIT_ constants.
  uint32_t kind;
  // The cell that is removed, added, resized or moved: an index among the instances.
  uint32_t instance;
  // What a cell is added as, or resized to: an index among the masters.
  uint32_t master;
  // The pin that is connected: an index among the pins.
  uint32_t pin;
  // The net that is added, removed or connected to, or that feeds a new cell.
  uint32_t net;
  // The net that a new cell drives.
  uint32_t output_net;
  // The middle of a cell that is added, or the lower left corner of one that is moved.
  double x;
  // The same point's other coordinate.
  double y;
} lt_edit;

// The prices of what a run spends. None is negative. The default is area alone.
typedef struct lt_cost {
  // For a unit of area.
  double area;
  // For a watt of dynamic power.
  double dynamic;
  // For a watt of leakage.
  double leakage;
  // For a unit of total negative slack. With 0, timing comes first. With more, the run makes
  // the whole sum least, and may give up setup slack for that.
  double late;
} lt_cost;

// One fact about a master's power or its timing checks.
typedef struct lt_detail {
  // The index of the master.
  uint32_t master;
  // One of the LT_DETAIL_ constants.
  uint32_t kind;
  // See those.
  double value;
  // The pins, the edge, and in its table's `delays` the values. Leakage and switching do not
  // read it.
  struct lt_arc arc;
} lt_detail;

// A pin at which a check ends, with the slacks of that check alone. Infinity is no constraint.
typedef struct lt_endpoint {
  // The index of an input pin that has a net, and is not that of a repeater which may be removed.
  uint32_t pin;
  // The worst setup slack of the paths that end there.
  double setup_slack;
  // The same for hold.
  double hold_slack;
} lt_endpoint;

// The sites that one instance keeps free, in place of those of its master.
typedef struct lt_padding {
  // The index of the instance.
  uint32_t instance;
  // On its left.
  uint32_t left;
  // On its right.
  uint32_t right;
} lt_padding;

// Room that a run is to leave for what later steps will change. The default is none.
typedef struct lt_margins {
  // The hold slack to repair to. It may be negative.
  double hold;
  // The share of each limit on slew that is to stay unused: from 0 to below 1.
  double slew;
  // The same for load.
  double load;
  // The longest wire from a driver to any of its loads. 0 is no limit.
  double max_wire_length;
} lt_margins;

// What sets a design's corners apart. The netlist's masters are those of the slowest corner, with
// the tightest limits of any, as lt_liberty_read gives them for the files of all corners.
typedef struct lt_corners {
  // The same masters in the fastest corner, where delay for hold time is measured: each with the
  // same pins and arcs, or else with none.
  const struct lt_master *fast_masters;
  // That of the netlist's masters, or 0 if only the derates differ.
  size_t fast_master_count;
  // The load of a wire in that corner, as a share of the solver's. Give 1 if it is the same.
  double fast_wire_share;
  // What the cells' delays are multiplied by on the earliest paths. Give 1 for no derate.
  double early_derate;
  // The same on the latest.
  double late_derate;
} lt_corners;

// A run of sites. Rows must not overlap. Two alike that touch end to end are one.
typedef struct lt_row {
  // Its lower left corner.
  double x;
  // Its lower left corner.
  double y;
  // The width of a site.
  double site_width;
  // The height of a site.
  double height;
  // The number of its sites.
  uint32_t sites;
  // The region or power domain that it is in, numbered from 1, or 0 for none.
  uint32_t region;
  // 0 if its cells stand upright, any other value if they are turned over.
  uint32_t flipped;
} lt_row;

// The outline of a master.
typedef struct lt_footprint {
  // Its width. 0 for a master that takes no sites, such as that of a port.
  double width;
  // Its height.
  double height;
  // The sites that are kept free on its left.
  uint32_t left_padding;
  // The same on its right.
  uint32_t right_padding;
} lt_footprint;

// Where an instance is.
typedef struct lt_place {
  // Its lower left corner.
  double x;
  // Its lower left corner.
  double y;
  // The region that it belongs to, or 0. The repeaters of its outputs go there too.
  uint32_t region;
} lt_place;

// The rows of a design, and all that stands in them.
typedef struct lt_placement {
  // In any order.
  const struct lt_row *rows;
  // Their number.
  size_t row_count;
  // One for each master.
  const struct lt_footprint *footprints;
  // Their number.
  size_t footprint_count;
  // One for each instance.
  const struct lt_place *places;
  // Their number.
  size_t place_count;
  // What takes sites, but is no instance of the netlist: taps, halos and hard blockages.
  const struct lt_rectangle *obstacles;
  // Their number.
  size_t obstacle_count;
  // Any value but 0 if two cells must never be one site apart, as where no filler is that narrow.
  uint32_t no_single_gaps;
} lt_placement;

// A straight piece of a net's global route. Pieces join where their ends are equal, on
// whatever layers they are.
typedef struct lt_segment {
  // The index of its net.
  uint32_t net;
  // One end.
  double x0;
  // One end.
  double y0;
  // The other end.
  double x1;
  // The other end.
  double y1;
  // Of the whole piece.
  double resistance;
  // Of the whole piece.
  double capacitance;
} lt_segment;

// Something that a run has left wrong.
typedef struct lt_problem {
  // One of the LT_PROBLEM_ constants. Releases may add others.
  uint32_t kind;
  // The index of the pin.
  uint32_t pin;
} lt_problem;

// The power of a design, in watts.
typedef struct lt_power {
  // Its leakage.
  double leakage;
  // Inside its cells, and for their loads.
  double dynamic;
} lt_power;

// The state of the trees that may be changed, and of the limits on all nets that were described.
typedef struct lt_summary {
  // The number of trees.
  size_t trees;
  // How many of them are not as they were at the start.
  size_t changed;
  // How many of their driving gates have another size.
  size_t resized;
  // The number of repeaters in them.
  size_t cells;
  // The area of those.
  double area;
  // The pins that break a limit on slew, by the library's tables and its estimate of the wires.
  size_t broken_slews;
  // The same for load.
  size_t broken_loads;
  // The same for fanout.
  size_t broken_fanouts;
} lt_summary;

// A net whose sinks no buffering of it can bring to their target, with all else as it is.
typedef struct lt_unfixable {
  // The index of the pin that drives it.
  uint32_t pin;
  // Its worst slack.
  double slack;
  // The ceiling on that, in the delay model of a single net. That model does not propagate
  // slews, so under a timer that does, it is an estimate.
  double bound;
} lt_unfixable;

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

// The caller's own tree or netlist is malformed.
#define LT_ERR_TREE 7

// Memory could not be allocated.
#define LT_ERR_MEMORY 8

// The solver or the design is in another call, on this thread or another.
#define LT_ERR_BUSY 9

// A defect in the library was caught. The solver stays usable. Please report it.
#define LT_ERR_INTERNAL 10

// A file cannot be read, or is damaged.
#define LT_ERR_FILE 11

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

// Releases any handle. NULL does nothing, and nor does a solver or a design in the middle of a
// call.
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
// 0 is the default, 1 GiB. It does not cover a design, whose memory is in proportion to its pins.
lt_status lt_solver_set_memory_limit(struct lt_solver *solver, size_t bytes);

// Sets a function that each call polls, on the calling thread, when its search starts and about
// every 65,000 units of work. A NULL function removes it. The context may be NULL.
// lt_design_step only polls it between the batches of a sweep, and then still places and times
// what it has.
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

// Sets the buffers and inverters that buffering may use, up to 1,024. They are copied, tables and
// all, and have no limits on slew. This takes a millisecond or so, so do it once.
lt_status lt_solver_set_cells(struct lt_solver *solver, const struct lt_cell *cells, size_t count);

// Sets the most slew at the input and the output of each of the solver's cells. 0 is no limit.
// The count is that of the cells, or 0 to remove all limits.
lt_status lt_solver_set_cell_max_slews(struct lt_solver *solver,
                                       const double *limits,
                                       size_t count);

// Sets the rectangles in which, and on whose edges, no cell may stand. Wires may cross them. They
// are copied. The default is none.
lt_status lt_solver_set_blockages(struct lt_solver *solver,
                                  const struct lt_rectangle *blockages,
                                  size_t count);

// Sets the rectangle in which every cell must stand. NULL, the default, is anywhere.
lt_status lt_solver_set_region(struct lt_solver *solver, const struct lt_rectangle *region);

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
// Every sink gets its polarity. Limits on load, fanout and slew are kept, or else exceeded as
// little as can be found. Within that, the result has the least area whose predicted slack is at
// least the best found less the slack margin, or the slack target if that is lower. Of
// `driving_cell`, only the delay and the limits are read.
lt_status lt_buffer_net(struct lt_solver *solver,
                        const struct lt_driver *driver,
                        const struct lt_cell *driving_cell,
                        const struct lt_sink *sinks,
                        size_t n,
                        struct lt_buffering **out);

// lt_buffer_net, for a net with limits on slew or several sizes of its driver.
lt_status lt_buffer(struct lt_solver *solver, const struct lt_net *net, struct lt_buffering **out);

// Times the caller's own buffered tree as lt_buffer times its own, with the first of the net's
// driving cells. The result has the same nodes, and the net's bound.
//
// Only `parent`, `sink`, `cell`, `x` and `y` of each node are read. Parents come first, and have
// any number of children. Each sink is at exactly one node, which has its position.
lt_status lt_time_buffered(struct lt_solver *solver,
                           const struct lt_net *net,
                           const struct lt_buffered_node *nodes,
                           size_t node_count,
                           struct lt_buffering **out);

// A proven ceiling: in the delay model, no tree with these cells has more slack. That model gives
// every cell one typical input slew. Under a timer that propagates slews, a tree can beat it.
double lt_buffering_bound(const struct lt_buffering *buffering);

// The index of the chosen size among the net's driving cells.
size_t lt_buffering_driving_cell(const struct lt_buffering *buffering);

// The predicted worst slack. It is proven to be the best only if it equals the bound.
double lt_buffering_slack(const struct lt_buffering *buffering);

// The area of the new cells.
double lt_buffering_area(const struct lt_buffering *buffering);

// The Manhattan length of all wires.
double lt_buffering_length(const struct lt_buffering *buffering);

// 1 if every limit on load, fanout and slew is kept, and otherwise 0.
int lt_buffering_within_limits(const struct lt_buffering *buffering);

// Which limit stopped the call, if any. It is only LT_OUTCOME_OPTIMAL if the slack equals
// lt_buffering_bound.
lt_outcome lt_buffering_outcome(const struct lt_buffering *buffering);

// The number of nodes.
size_t lt_buffering_node_count(const struct lt_buffering *buffering);

// Copies all nodes. The capacity of `out` must be at least lt_buffering_node_count.
lt_status lt_buffering_nodes(const struct lt_buffering *buffering,
                             struct lt_buffered_node *out,
                             size_t capacity);

// Copies the predicted slew at each node. The capacity of `out` must be at least
// lt_buffering_node_count.
lt_status lt_buffering_slews(const struct lt_buffering *buffering, double *out, size_t capacity);

// An input with no load and no limits, which counts for 1 in a fanout. Start from this, and not
// from zeros.
struct lt_master_pin lt_master_pin_default(void);

// Options for a run to this target, with its flag set. Add any other flags with `|=`.
struct lt_design_options lt_design_options_for(double target);

// The timing of a pin with no constraint. Start from this, and not from zeros, which say that the
// signal may come neither sooner nor later.
struct lt_pin_timing lt_pin_timing_default(void);

// Starts to buffer a design, with the solver's wire and engine as they are now: a wire that is
// set later is not seen. The netlist is copied. `options` may be NULL.
// Each count is at most 2^28.
//
// Then, until lt_design_finished: time the design, call lt_design_step, and make all of
// lt_design_edits. The run ends on the best design that your timer has confirmed. No setup check,
// hold check or limit that was met is broken, and the worst slack is no lower than at the start, but
// for slack above the target, or above 0 if hold is repaired, which is spent on violations.
// LT_DESIGN_HOLD_FIRST, and a price on late, may give up any setup slack.
lt_status lt_design_new(struct lt_solver *solver,
                        const struct lt_netlist *netlist,
                        const struct lt_design_options *options,
                        struct lt_design **out);

// One pass, with the solver's blockages, region and limits, given your timing of the design as it
// is now, in its worst corner.
//
// `pins` has one entry for each pin of the netlist. Those of outputs and of removed cells are not
// read. `broken_nets` are the nets on which your timer finds a limit on slew, load or fanout
// broken. `critical_delay` is the arrival at the end of the path with the worst slack.
//
// A pass that a limit or a cancel stops gives what it has, and the next only judges that. After
// LT_ERR_MEMORY, only lt_design_undo is left.
lt_status lt_design_step(struct lt_solver *solver,
                         struct lt_design *design,
                         const struct lt_pin_timing *pins,
                         size_t pin_count,
                         const uint32_t *broken_nets,
                         size_t broken_net_count,
                         double critical_delay);

// Finishes the run with the edits that bring back the design as it was at the start. You must
// have made all edits so far.
lt_status lt_design_undo(struct lt_design *design);

// The number of edits that the last pass asks for.
size_t lt_design_edit_count(const struct lt_design *design);

// Copies those edits, in the order in which to make them. The capacity of `out` must be at least
// lt_design_edit_count.
lt_status lt_design_edits(const struct lt_design *design, struct lt_edit *out, size_t capacity);

// 1 if those edits are the last, and otherwise 0.
int lt_design_finished(const struct lt_design *design);

// Sets how many threads each pass runs on, yours included: from 1, the default, to 1,024. The
// others start and end within lt_design_step, and never call your cancel callback. The result is
// the same for any number. Here and below, the solver only takes the message of an error.
lt_status lt_design_set_threads(struct lt_solver *solver, struct lt_design *design, size_t threads);

// Sets the prices, before the first pass. One on power needs lt_design_set_details, and one on
// dynamic power lt_design_set_activities too, or the first pass refuses it.
lt_status lt_design_set_cost(struct lt_solver *solver,
                             struct lt_design *design,
                             const struct lt_cost *cost);

// Sets the masters' power and timing checks, before the first pass. They are copied.
lt_status lt_design_set_details(struct lt_solver *solver,
                                struct lt_design *design,
                                const struct lt_detail *details,
                                size_t count);

// Sets the transitions a second of each pin of the netlist. Only those of outputs, and of pins
// with no net, are read. They may be set anew before any pass.
lt_status lt_design_set_activities(struct lt_solver *solver,
                                   struct lt_design *design,
                                   const double *activities,
                                   size_t count);

// Gives the latest arrival times of each pin of the netlist, rising and then falling, for the next
// pass: twice as many numbers as pins. Infinity is one that is not known, and that of an input port
// is with no load on it. With them, the first pass on a design with overloaded nets comes much
// nearer to its goal, which saves timings. NaN is refused.
lt_status lt_design_set_arrivals(struct lt_solver *solver,
                                 struct lt_design *design,
                                 const double *arrivals,
                                 size_t count);

// Names endpoints, with their own slacks, for the next pass. Without names, a pin is only taken for
// an endpoint if it has less slack than all that it feeds. That misses a check which ends where a
// tighter path goes on, as at a reset. Name the same pins before every pass, each once.
lt_status lt_design_set_endpoints(struct lt_solver *solver,
                                  struct lt_design *design,
                                  const struct lt_endpoint *endpoints,
                                  size_t count);

// Gives single instances a padding of their own, which they keep at any size. It must come before
// lt_design_set_placement.
lt_status lt_design_set_paddings(struct lt_solver *solver,
                                 struct lt_design *design,
                                 const struct lt_padding *paddings,
                                 size_t count);

// Sets, before the first pass, the share by which wires are taken to be longer than you have
// them, to leave room for routing, and the resistance between each pin and its wire. Both are 0
// by default. The margin is at most 10.
lt_status lt_design_set_wires(struct lt_solver *solver,
                              struct lt_design *design,
                              double margin,
                              double via_resistance);

// Sets the margins, once, before the first pass.
lt_status lt_design_set_margins(struct lt_solver *solver,
                                struct lt_design *design,
                                const struct lt_margins *margins);

// Sets the fast corner and the derates, once, before the first pass. They are copied. You still
// give each pin's worst slacks of all corners.
lt_status lt_design_set_corners(struct lt_solver *solver,
                                struct lt_design *design,
                                const struct lt_corners *corners);

// Lets gates be rewritten, before the first pass, in the ways that the LT_REWRITE_ flags in `kinds`
// name. The design needs LT_DESIGN_RESIZE, and its edits then include LT_EDIT_REWRITE.
//
// There is one function for each master: 0, or the truth table of a cell with one output, no state,
// and two to six inputs. Bit i is the output when the inputs, in the order of the pins, are the
// bits of i. So a NAND of two inputs is 7. A register may have LT_OPPOSITE_OUTPUTS. An output of it
// that you give with no net is then taken to drive nothing, unless the register is LT_FIXED.
lt_status lt_design_set_rewrites(struct lt_solver *solver,
                                 struct lt_design *design,
                                 const uint64_t *functions,
                                 size_t count,
                                 uint32_t kinds);

// Gives the rows, before the first pass. A legal placement then stays legal, and any other keeps
// its density. The edits then include LT_EDIT_MOVE, and a gate that is resized must keep its lower
// left corner. Rows that overlap are refused.
lt_status lt_design_set_placement(struct lt_solver *solver,
                                  struct lt_design *design,
                                  const struct lt_placement *placement);

// Gives the global routes of the nets as they are now. Call it before each pass, once you have
// rerouted what the last one changed. The solver must have had a wire at lt_design_new. A net
// whose segments all have no length gets their capacitance, on wires that are estimated. That
// serves for a load that is extracted or given.
lt_status lt_design_set_routes(struct lt_solver *solver,
                               struct lt_design *design,
                               const struct lt_segment *segments,
                               size_t count);

// 1 if the run is finished, with every endpoint at the target or else at slack 0, no limit broken,
// and where hold is repaired no hold violation. Otherwise 0.
int lt_design_goal_met(const struct lt_design *design);

// Once it is finished: the number of things that are still wrong.
size_t lt_design_problem_count(const struct lt_design *design);

// Copies them, by kind, with the worst of each kind first. The capacity of `out` must be at least
// lt_design_problem_count.
lt_status lt_design_problems(const struct lt_design *design,
                             struct lt_problem *out,
                             size_t capacity);

// Copies why each of those is left, in the same order, as an LT_CAUSE_ constant. Releases may add
// others. A cause is the model's reading of the worst path, and no proof.
lt_status lt_design_causes(const struct lt_design *design, uint32_t *out, size_t capacity);

// The number of gates with one LT_REWRITTEN_ kind of rewrite, after all edits so far. A gate counts
// once, for the highest that holds. It is 0 for any other kind.
size_t lt_design_rewritten(const struct lt_design *design, uint32_t kind);

// Gives the power of all instances at the start, and with all edits so far. Dynamic power is 0
// without activities, and that of the end is known once the run is finished.
lt_status lt_design_power(const struct lt_design *design,
                          struct lt_power *before,
                          struct lt_power *after);

// With LT_DESIGN_TRACE: lines that say what the last pass did, and why it rejected your state or
// a tree. They are for people, and their form may change. The text lasts until the next pass. It
// is never NULL.
const char *lt_design_trace(const struct lt_design *design);

// Which limit stopped the run, or else LT_OUTCOME_GOOD_ENOUGH. That only says that the run came to
// its own end, whether or not it gained anything: see lt_design_goal_met.
lt_outcome lt_design_outcome(const struct lt_design *design);

// Gives the design at the start, and with all edits so far. Limits are counted from the first
// pass on.
lt_status lt_design_summary(const struct lt_design *design,
                            struct lt_summary *before,
                            struct lt_summary *after);

// Once it is finished: copies the nets that take much of a late path's time, and that no buffering
// brings to the target, or else to slack 0. At most `capacity` and at most ten are written,
// and their number goes to `count`.
lt_status lt_design_unfixable(const struct lt_design *design,
                              struct lt_unfixable *out,
                              size_t capacity,
                              size_t *count);

// Reads Liberty files, which may be gzipped, into the units given in seconds and in farads. A
// cell that several define, as for several corners, gets its slowest tables and tightest limits.
//
// A file that cannot be read, or is damaged, gives LT_ERR_FILE, and lt_solver_error has its path,
// the line and the cause. A file has at most 2 GiB once unpacked, groups nest at most 64 deep,
// and include_file at most 8 deep. The lt_liberty functions need the Cargo feature `liberty`,
// which is on by default.
lt_status lt_liberty_read(struct lt_solver *solver,
                          const char *const *paths,
                          size_t path_count,
                          double time_unit,
                          double load_unit,
                          struct lt_liberty **out);

// The same with the tables of internal power, which take about as long again.
lt_status lt_liberty_read_power(struct lt_solver *solver,
                                const char *const *paths,
                                size_t path_count,
                                double time_unit,
                                double load_unit,
                                struct lt_liberty **out);

// The number of cells.
size_t lt_liberty_master_count(const struct lt_liberty *liberty);

// Copies all cells, by name, as lt_design_new takes them. What they point at lasts as long as the
// handle. The capacity of `out` must be at least lt_liberty_master_count.
lt_status lt_liberty_masters(const struct lt_liberty *liberty,
                             struct lt_master *out,
                             size_t capacity);

// Gives one of them as lt_solver_set_cells and lt_buffer_net take it: its first output, with the
// mean of its slowest rising and falling arcs. The table lasts as long as the handle. A cell with
// no arc gives LT_ERR_INDEX.
lt_status lt_liberty_cell(const struct lt_liberty *liberty, size_t master, struct lt_cell *out);

// The number of details: the cells' power and timing checks.
size_t lt_liberty_detail_count(const struct lt_liberty *liberty);

// Copies them, in the order of their masters, as lt_design_set_details takes them. What they point
// at lasts as long as the handle. The capacity of `out` must be at least lt_liberty_detail_count.
lt_status lt_liberty_details(const struct lt_liberty *liberty,
                             struct lt_detail *out,
                             size_t capacity);

// A master's threshold voltage group, or else the name of its library, less that of a corner. It
// lasts as long as the handle, and is empty if there is no such master.
const char *lt_liberty_threshold(const struct lt_liberty *liberty, size_t master);

// A master's truth table, for lt_design_set_rewrites. It is 0 if it has none, or if there is no
// such master.
uint64_t lt_liberty_function(const struct lt_liberty *liberty, size_t master);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LEAFTIME_H */
