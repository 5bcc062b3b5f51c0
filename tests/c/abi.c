/* The released ABI. Programs were compiled against each line here, so none may change or go.
 * A release adds lines for what it adds. Sizes and offsets are those of 64-bit systems. */
#include "leaftime.h"

#define IS(expression, type) _Static_assert(_Generic((expression), type: 1, default: 0), #expression)
#define CONSTANT(name, value) _Static_assert(name == value, #name)
#define STRUCT(name, size) _Static_assert(sizeof(name) == size, #name)
#define FIELD(name, field, type, offset) \
    IS(((name *)0)->field, type);        \
    _Static_assert(offsetof(name, field) == offset, #name "." #field)
/* The pointer makes the linker look for the export. */
#define FUNCTION(result, name, ...) \
    IS(name, result (*)(__VA_ARGS__)); \
    result (*volatile const use_##name)(__VA_ARGS__) = name

IS((lt_status)0, int32_t);
IS((lt_outcome)0, uint32_t);
IS((lt_cancel_fn)0, int (*)(void *));

CONSTANT(LT_ENGINE_FAST, 0);
CONSTANT(LT_ENGINE_PAPER, 1);
CONSTANT(LT_ENGINE_PAPER_UNPRUNED, 2);
CONSTANT(LT_ENGINE_GREEDY, 3);
CONSTANT(LT_MAX_K, 128);
CONSTANT(LT_MAX_SINKS, 33554432);
CONSTANT(LT_MAX_WEIGHTS, 1024);
CONSTANT(LT_NONE, 0xffffffff);
CONSTANT(LT_OK, 0);
CONSTANT(LT_ERR_NULL, 1);
CONSTANT(LT_ERR_HANDLE, 2);
CONSTANT(LT_ERR_K, 3);
CONSTANT(LT_ERR_VALUE, 4);
CONSTANT(LT_ERR_SIZE, 5);
CONSTANT(LT_ERR_INDEX, 6);
CONSTANT(LT_ERR_TREE, 7);
CONSTANT(LT_ERR_MEMORY, 8);
CONSTANT(LT_ERR_BUSY, 9);
CONSTANT(LT_ERR_INTERNAL, 10);
CONSTANT(LT_OUTCOME_OPTIMAL, 1);
CONSTANT(LT_OUTCOME_GOOD_ENOUGH, 2);
CONSTANT(LT_OUTCOME_WORK_LIMIT, 3);
CONSTANT(LT_OUTCOME_TIME_LIMIT, 4);
CONSTANT(LT_OUTCOME_MEMORY_LIMIT, 5);
CONSTANT(LT_OUTCOME_CANCELLED, 6);
CONSTANT(LT_OUTCOME_UNSEARCHED, 7);
CONSTANT(LT_ROLE_GATE, 0);
CONSTANT(LT_ROLE_BUFFER, 1);
CONSTANT(LT_ROLE_INVERTER, 2);
CONSTANT(LT_ROLE_PAD, 3);
CONSTANT(LT_FIXED, 1);
CONSTANT(LT_PORT, 2);
CONSTANT(LT_SELECTED, 4);
CONSTANT(LT_DESIGN_TARGET, 1);
CONSTANT(LT_DESIGN_RELAX, 2);
CONSTANT(LT_DESIGN_RESIZE, 4);
CONSTANT(LT_EDIT_REMOVE_CELL, 1);
CONSTANT(LT_EDIT_ADD_NET, 2);
CONSTANT(LT_EDIT_CONNECT, 3);
CONSTANT(LT_EDIT_ADD_CELL, 4);
CONSTANT(LT_EDIT_REMOVE_NET, 5);
CONSTANT(LT_EDIT_RESIZE, 6);
CONSTANT(LT_ERR_FILE, 11);

STRUCT(lt_driver, 32);
FIELD(lt_driver, x, double, 0);
FIELD(lt_driver, y, double, 8);
FIELD(lt_driver, arrival, double, 16);
FIELD(lt_driver, slew, double, 24);

STRUCT(lt_table, 48);
FIELD(lt_table, slews, const double *, 0);
FIELD(lt_table, slew_count, size_t, 8);
FIELD(lt_table, loads, const double *, 16);
FIELD(lt_table, load_count, size_t, 24);
FIELD(lt_table, delays, const double *, 32);
FIELD(lt_table, output_slews, const double *, 40);

STRUCT(lt_cell, 56);
FIELD(lt_cell, capacitance, double, 0);
FIELD(lt_cell, area, double, 8);
FIELD(lt_cell, delay, double, 16);
FIELD(lt_cell, resistance, double, 24);
FIELD(lt_cell, max_load, double, 32);
FIELD(lt_cell, max_fanout, uint32_t, 40);
FIELD(lt_cell, inverting, uint32_t, 44);
FIELD(lt_cell, table, const lt_table *, 48);

STRUCT(lt_sink, 40);
FIELD(lt_sink, x, double, 0);
FIELD(lt_sink, y, double, 8);
FIELD(lt_sink, required, double, 16);
FIELD(lt_sink, capacitance, double, 24);
FIELD(lt_sink, inverted, uint32_t, 32);

STRUCT(lt_buffered_node, 40);
FIELD(lt_buffered_node, parent, uint32_t, 0);
FIELD(lt_buffered_node, source, uint32_t, 4);
FIELD(lt_buffered_node, sink, uint32_t, 8);
FIELD(lt_buffered_node, cell, uint32_t, 12);
FIELD(lt_buffered_node, x, double, 16);
FIELD(lt_buffered_node, y, double, 24);
FIELD(lt_buffered_node, arrival, double, 32);

STRUCT(lt_node, 40);
FIELD(lt_node, parent, uint32_t, 0);
FIELD(lt_node, sink, uint32_t, 4);
FIELD(lt_node, steps, uint32_t, 8);
FIELD(lt_node, x, double, 16);
FIELD(lt_node, y, double, 24);
FIELD(lt_node, arrival, double, 32);

STRUCT(lt_sink_timing, 24);
FIELD(lt_sink_timing, node, uint32_t, 0);
FIELD(lt_sink_timing, arrival, double, 8);
FIELD(lt_sink_timing, slack, double, 16);

STRUCT(lt_rectangle, 32);
FIELD(lt_rectangle, x0, double, 0);
FIELD(lt_rectangle, y0, double, 8);
FIELD(lt_rectangle, x1, double, 16);
FIELD(lt_rectangle, y1, double, 24);

STRUCT(lt_net, 88);
FIELD(lt_net, driver, lt_driver, 0);
FIELD(lt_net, driving_cells, const lt_cell *, 32);
FIELD(lt_net, driving_cell_count, size_t, 40);
FIELD(lt_net, input_resistance, double, 48);
FIELD(lt_net, sinks, const lt_sink *, 56);
FIELD(lt_net, sink_count, size_t, 64);
FIELD(lt_net, max_slew, double, 72);
FIELD(lt_net, sink_max_slews, const double *, 80);

STRUCT(lt_master_pin, 64);
FIELD(lt_master_pin, name, const char *, 0);
FIELD(lt_master_pin, output, uint32_t, 8);
FIELD(lt_master_pin, rise_capacitance, double, 16);
FIELD(lt_master_pin, fall_capacitance, double, 24);
FIELD(lt_master_pin, fanout_load, double, 32);
FIELD(lt_master_pin, max_slew, double, 40);
FIELD(lt_master_pin, max_load, double, 48);
FIELD(lt_master_pin, max_fanout, double, 56);

STRUCT(lt_arc, 64);
FIELD(lt_arc, from, uint32_t, 0);
FIELD(lt_arc, to, uint32_t, 4);
FIELD(lt_arc, from_falls, uint32_t, 8);
FIELD(lt_arc, to_falls, uint32_t, 12);
FIELD(lt_arc, table, lt_table, 16);

STRUCT(lt_master, 64);
FIELD(lt_master, name, const char *, 0);
FIELD(lt_master, area, double, 8);
FIELD(lt_master, role, uint32_t, 16);
FIELD(lt_master, family, uint32_t, 20);
FIELD(lt_master, barred, uint32_t, 24);
FIELD(lt_master, pins, const lt_master_pin *, 32);
FIELD(lt_master, pin_count, size_t, 40);
FIELD(lt_master, arcs, const lt_arc *, 48);
FIELD(lt_master, arc_count, size_t, 56);

STRUCT(lt_instance, 8);
FIELD(lt_instance, master, uint32_t, 0);
FIELD(lt_instance, flags, uint32_t, 4);

STRUCT(lt_pin, 56);
FIELD(lt_pin, instance, uint32_t, 0);
FIELD(lt_pin, master_pin, uint32_t, 4);
FIELD(lt_pin, net, uint32_t, 8);
FIELD(lt_pin, x, double, 16);
FIELD(lt_pin, y, double, 24);
FIELD(lt_pin, max_slew, double, 32);
FIELD(lt_pin, max_load, double, 40);
FIELD(lt_pin, max_fanout, double, 48);

STRUCT(lt_netlist, 88);
FIELD(lt_netlist, masters, const lt_master *, 0);
FIELD(lt_netlist, master_count, size_t, 8);
FIELD(lt_netlist, instances, const lt_instance *, 16);
FIELD(lt_netlist, instance_count, size_t, 24);
FIELD(lt_netlist, pins, const lt_pin *, 32);
FIELD(lt_netlist, pin_count, size_t, 40);
FIELD(lt_netlist, nets, const uint32_t *, 48);
FIELD(lt_netlist, net_count, size_t, 56);
FIELD(lt_netlist, max_slew, double, 64);
FIELD(lt_netlist, max_load, double, 72);
FIELD(lt_netlist, max_fanout, double, 80);

STRUCT(lt_design_options, 24);
FIELD(lt_design_options, flags, uint32_t, 0);
FIELD(lt_design_options, target, double, 8);
FIELD(lt_design_options, relax, double, 16);

STRUCT(lt_pin_timing, 32);
FIELD(lt_pin_timing, rise_slack, double, 0);
FIELD(lt_pin_timing, fall_slack, double, 8);
FIELD(lt_pin_timing, hold_slack, double, 16);
FIELD(lt_pin_timing, slew, double, 24);

STRUCT(lt_edit, 40);
FIELD(lt_edit, kind, uint32_t, 0);
FIELD(lt_edit, instance, uint32_t, 4);
FIELD(lt_edit, master, uint32_t, 8);
FIELD(lt_edit, pin, uint32_t, 12);
FIELD(lt_edit, net, uint32_t, 16);
FIELD(lt_edit, output_net, uint32_t, 20);
FIELD(lt_edit, x, double, 24);
FIELD(lt_edit, y, double, 32);

STRUCT(lt_summary, 64);
FIELD(lt_summary, trees, size_t, 0);
FIELD(lt_summary, changed, size_t, 8);
FIELD(lt_summary, resized, size_t, 16);
FIELD(lt_summary, cells, size_t, 24);
FIELD(lt_summary, area, double, 32);
FIELD(lt_summary, broken_slews, size_t, 40);
FIELD(lt_summary, broken_loads, size_t, 48);
FIELD(lt_summary, broken_fanouts, size_t, 56);

STRUCT(lt_unfixable, 24);
FIELD(lt_unfixable, pin, uint32_t, 0);
FIELD(lt_unfixable, slack, double, 8);
FIELD(lt_unfixable, bound, double, 16);

FUNCTION(lt_status, lt_buffer_net, lt_solver *, const lt_driver *, const lt_cell *, const lt_sink *,
         size_t, lt_buffering **);
FUNCTION(double, lt_buffering_slack, const lt_buffering *);
FUNCTION(double, lt_buffering_area, const lt_buffering *);
FUNCTION(double, lt_buffering_length, const lt_buffering *);
FUNCTION(int, lt_buffering_within_limits, const lt_buffering *);
FUNCTION(lt_outcome, lt_buffering_outcome, const lt_buffering *);
FUNCTION(size_t, lt_buffering_node_count, const lt_buffering *);
FUNCTION(lt_status, lt_buffering_nodes, const lt_buffering *, lt_buffered_node *, size_t);
FUNCTION(lt_status, lt_solver_set_cells, lt_solver *, const lt_cell *, size_t);
FUNCTION(lt_status, lt_solver_set_wire_rc, lt_solver *, double, double);
FUNCTION(lt_status, lt_solver_fitted_delays, lt_solver *, double *, double *);
FUNCTION(void, lt_free, void *);
FUNCTION(lt_status, lt_solve_net, lt_solver *, const lt_driver *, const lt_sink *, size_t,
         lt_tree **);
FUNCTION(lt_status, lt_score_tree, lt_solver *, const lt_driver *, const lt_sink *, size_t,
         const lt_node *, size_t, lt_tree **);
FUNCTION(lt_status, lt_solver_set_branch_delay, lt_solver *, double);
FUNCTION(lt_status, lt_solver_set_wire_delay, lt_solver *, double);
FUNCTION(lt_status, lt_solver_set_slack_margin, lt_solver *, double);
FUNCTION(lt_status, lt_solver_set_slack_target, lt_solver *, double);
FUNCTION(lt_status, lt_solver_set_engine, lt_solver *, uint32_t);
FUNCTION(lt_status, lt_solver_set_work_limit, lt_solver *, uint64_t);
FUNCTION(lt_status, lt_solver_set_time_limit, lt_solver *, double);
FUNCTION(lt_status, lt_solver_set_memory_limit, lt_solver *, size_t);
FUNCTION(lt_status, lt_solver_set_cancel, lt_solver *, lt_cancel_fn, void *);
FUNCTION(lt_status, lt_solver_new, uint32_t, lt_solver **);
FUNCTION(const char *, lt_solver_error, const lt_solver *);
FUNCTION(lt_status, lt_solve, lt_solver *, const double *, size_t, lt_tree **);
FUNCTION(lt_status, lt_explain, lt_solver *, const lt_tree *, double, uint32_t *, size_t, size_t *);
FUNCTION(lt_status, lt_kraft_proof, lt_solver *, const lt_tree *, uint32_t *, size_t, uint64_t *,
         size_t, size_t *);
FUNCTION(uint32_t, lt_version, void);
FUNCTION(const char *, lt_status_message, lt_status);
FUNCTION(double, lt_tree_slack, const lt_tree *);
FUNCTION(double, lt_tree_slack_bound, const lt_tree *);
FUNCTION(int, lt_tree_meets, const lt_tree *, double);
FUNCTION(lt_outcome, lt_tree_outcome, const lt_tree *);
FUNCTION(uint64_t, lt_tree_work, const lt_tree *);
FUNCTION(double, lt_tree_length, const lt_tree *);
FUNCTION(size_t, lt_tree_node_count, const lt_tree *);
FUNCTION(lt_status, lt_tree_node, const lt_tree *, size_t, lt_node *);
FUNCTION(lt_status, lt_tree_nodes, const lt_tree *, lt_node *, size_t);
FUNCTION(lt_status, lt_tree_sinks, const lt_tree *, lt_sink_timing *, size_t);
FUNCTION(lt_status, lt_solver_set_cell_max_slews, lt_solver *, const double *, size_t);
FUNCTION(lt_status, lt_solver_set_blockages, lt_solver *, const lt_rectangle *, size_t);
FUNCTION(lt_status, lt_solver_set_region, lt_solver *, const lt_rectangle *);
FUNCTION(lt_status, lt_buffer, lt_solver *, const lt_net *, lt_buffering **);
FUNCTION(lt_status, lt_time_buffered, lt_solver *, const lt_net *, const lt_buffered_node *, size_t,
         lt_buffering **);
FUNCTION(double, lt_buffering_bound, const lt_buffering *);
FUNCTION(size_t, lt_buffering_driving_cell, const lt_buffering *);
FUNCTION(lt_status, lt_buffering_slews, const lt_buffering *, double *, size_t);
FUNCTION(lt_status, lt_design_new, lt_solver *, const lt_netlist *, const lt_design_options *,
         lt_design **);
FUNCTION(lt_status, lt_design_step, lt_solver *, lt_design *, const lt_pin_timing *, size_t,
         const uint32_t *, size_t, double);
FUNCTION(lt_status, lt_design_undo, lt_design *);
FUNCTION(size_t, lt_design_edit_count, const lt_design *);
FUNCTION(lt_status, lt_design_edits, const lt_design *, lt_edit *, size_t);
FUNCTION(int, lt_design_finished, const lt_design *);
FUNCTION(lt_outcome, lt_design_outcome, const lt_design *);
FUNCTION(lt_status, lt_design_summary, const lt_design *, lt_summary *, lt_summary *);
FUNCTION(lt_status, lt_design_unfixable, const lt_design *, lt_unfixable *, size_t, size_t *);
FUNCTION(lt_status, lt_liberty_read, lt_solver *, const char *const *, size_t, double, double,
         lt_liberty **);
FUNCTION(size_t, lt_liberty_master_count, const lt_liberty *);
FUNCTION(lt_status, lt_liberty_masters, const lt_liberty *, lt_master *, size_t);
FUNCTION(lt_status, lt_liberty_cell, const lt_liberty *, size_t, lt_cell *);

CONSTANT(LT_DETAIL_LEAKAGE, 0);
CONSTANT(LT_DETAIL_SWITCHING, 1);
CONSTANT(LT_DETAIL_ENERGY, 2);
CONSTANT(LT_DETAIL_SETUP, 3);
CONSTANT(LT_DETAIL_HOLD, 4);
CONSTANT(LT_KEPT, 8);
CONSTANT(LT_DIODE, 16);
CONSTANT(LT_SIZABLE, 32);
CONSTANT(LT_CLOCKED, 64);
CONSTANT(LT_DESIGN_HOLD_FIX, 8);
CONSTANT(LT_DESIGN_HOLD_IGNORE, 16);
CONSTANT(LT_DESIGN_TRACE, 32);
CONSTANT(LT_EDIT_MOVE, 7);
CONSTANT(LT_PROBLEM_SETUP, 1);
CONSTANT(LT_PROBLEM_HOLD, 2);
CONSTANT(LT_PROBLEM_LIMIT, 3);
CONSTANT(LT_PROBLEM_OUT_OF_REACH, 4);
CONSTANT(LT_PROBLEM_UNDONE, 5);
CONSTANT(LT_PROBLEM_NO_ROOM, 6);

STRUCT(lt_cost, 32);
FIELD(lt_cost, area, double, 0);
FIELD(lt_cost, dynamic, double, 8);
FIELD(lt_cost, leakage, double, 16);
FIELD(lt_cost, late, double, 24);

STRUCT(lt_detail, 80);
FIELD(lt_detail, master, uint32_t, 0);
FIELD(lt_detail, kind, uint32_t, 4);
FIELD(lt_detail, value, double, 8);
FIELD(lt_detail, arc, lt_arc, 16);

STRUCT(lt_row, 48);
FIELD(lt_row, x, double, 0);
FIELD(lt_row, y, double, 8);
FIELD(lt_row, site_width, double, 16);
FIELD(lt_row, height, double, 24);
FIELD(lt_row, sites, uint32_t, 32);
FIELD(lt_row, region, uint32_t, 36);
FIELD(lt_row, flipped, uint32_t, 40);

STRUCT(lt_footprint, 24);
FIELD(lt_footprint, width, double, 0);
FIELD(lt_footprint, height, double, 8);
FIELD(lt_footprint, left_padding, uint32_t, 16);
FIELD(lt_footprint, right_padding, uint32_t, 20);

STRUCT(lt_place, 24);
FIELD(lt_place, x, double, 0);
FIELD(lt_place, y, double, 8);
FIELD(lt_place, region, uint32_t, 16);

STRUCT(lt_placement, 72);
FIELD(lt_placement, rows, const lt_row *, 0);
FIELD(lt_placement, row_count, size_t, 8);
FIELD(lt_placement, footprints, const lt_footprint *, 16);
FIELD(lt_placement, footprint_count, size_t, 24);
FIELD(lt_placement, places, const lt_place *, 32);
FIELD(lt_placement, place_count, size_t, 40);
FIELD(lt_placement, obstacles, const lt_rectangle *, 48);
FIELD(lt_placement, obstacle_count, size_t, 56);
FIELD(lt_placement, no_single_gaps, uint32_t, 64);

STRUCT(lt_segment, 56);
FIELD(lt_segment, net, uint32_t, 0);
FIELD(lt_segment, x0, double, 8);
FIELD(lt_segment, y0, double, 16);
FIELD(lt_segment, x1, double, 24);
FIELD(lt_segment, y1, double, 32);
FIELD(lt_segment, resistance, double, 40);
FIELD(lt_segment, capacitance, double, 48);

STRUCT(lt_problem, 8);
FIELD(lt_problem, kind, uint32_t, 0);
FIELD(lt_problem, pin, uint32_t, 4);

STRUCT(lt_power, 16);
FIELD(lt_power, leakage, double, 0);
FIELD(lt_power, dynamic, double, 8);

FUNCTION(lt_master_pin, lt_master_pin_default, void);
FUNCTION(lt_design_options, lt_design_options_for, double);
FUNCTION(lt_pin_timing, lt_pin_timing_default, void);
FUNCTION(lt_status, lt_design_set_threads, lt_solver *, lt_design *, size_t);
FUNCTION(lt_status, lt_design_set_cost, lt_solver *, lt_design *, const lt_cost *);
FUNCTION(lt_status, lt_design_set_details, lt_solver *, lt_design *, const lt_detail *, size_t);
FUNCTION(lt_status, lt_design_set_activities, lt_solver *, lt_design *, const double *, size_t);
FUNCTION(lt_status, lt_design_set_arrivals, lt_solver *, lt_design *, const double *, size_t);
FUNCTION(lt_status, lt_design_set_wires, lt_solver *, lt_design *, double, double);
FUNCTION(lt_status, lt_design_set_placement, lt_solver *, lt_design *, const lt_placement *);
FUNCTION(lt_status, lt_design_set_routes, lt_solver *, lt_design *, const lt_segment *, size_t);
FUNCTION(int, lt_design_goal_met, const lt_design *);
FUNCTION(size_t, lt_design_problem_count, const lt_design *);
FUNCTION(lt_status, lt_design_problems, const lt_design *, lt_problem *, size_t);
FUNCTION(lt_status, lt_design_power, const lt_design *, lt_power *, lt_power *);
FUNCTION(const char *, lt_design_trace, const lt_design *);
FUNCTION(lt_status, lt_liberty_read_power, lt_solver *, const char *const *, size_t, double, double, lt_liberty **);
FUNCTION(size_t, lt_liberty_detail_count, const lt_liberty *);
FUNCTION(lt_status, lt_liberty_details, const lt_liberty *, lt_detail *, size_t);
FUNCTION(const char *, lt_liberty_threshold, const lt_liberty *, size_t);

STRUCT(lt_endpoint, 24);
FIELD(lt_endpoint, pin, uint32_t, 0);
FIELD(lt_endpoint, setup_slack, double, 8);
FIELD(lt_endpoint, hold_slack, double, 16);

STRUCT(lt_padding, 12);
FIELD(lt_padding, instance, uint32_t, 0);
FIELD(lt_padding, left, uint32_t, 4);
FIELD(lt_padding, right, uint32_t, 8);

FUNCTION(lt_status, lt_design_set_endpoints, lt_solver *, lt_design *, const lt_endpoint *, size_t);
FUNCTION(uint64_t, lt_liberty_function, const lt_liberty *, size_t);
FUNCTION(lt_status, lt_design_set_rewrites, lt_solver *, lt_design *, const uint64_t *, size_t, uint32_t);
FUNCTION(size_t, lt_design_rewritten, const lt_design *, uint32_t);
FUNCTION(lt_status, lt_design_set_paddings, lt_solver *, lt_design *, const lt_padding *, size_t);

CONSTANT(LT_DESIGN_HOLD_FIRST, 64);
CONSTANT(LT_DESIGN_ECO, 128);
CONSTANT(LT_EDIT_REWRITE, 8);
CONSTANT(LT_EDIT_ATTACH, 9);
CONSTANT(LT_REWRITE_PINS, 1);
CONSTANT(LT_REWRITE_POLARITY, 2);
CONSTANT(LT_OPPOSITE_OUTPUTS, 1);
CONSTANT(LT_REWRITTEN_PINS, 1);
CONSTANT(LT_REWRITTEN_FUNCTION, 2);
CONSTANT(LT_REWRITTEN_OUTPUT, 3);
CONSTANT(LT_REWRITTEN_TWIN, 4);
CONSTANT(LT_REWRITTEN_FANIN, 5);
CONSTANT(LT_CAUSE_CONFLICT, 1);
CONSTANT(LT_CAUSE_NO_ROOM, 2);
CONSTANT(LT_CAUSE_NO_CELL, 3);
CONSTANT(LT_CAUSE_MARKED, 4);
CONSTANT(LT_CAUSE_PATH, 5);
CONSTANT(LT_CAUSE_NOT_ASKED, 6);
CONSTANT(LT_CAUSE_STOPPED, 7);

STRUCT(lt_margins, 32);
FIELD(lt_margins, hold, double, 0);
FIELD(lt_margins, slew, double, 8);
FIELD(lt_margins, load, double, 16);
FIELD(lt_margins, max_wire_length, double, 24);

STRUCT(lt_corners, 40);
FIELD(lt_corners, fast_masters, const lt_master *, 0);
FIELD(lt_corners, fast_master_count, size_t, 8);
FIELD(lt_corners, fast_wire_share, double, 16);
FIELD(lt_corners, early_derate, double, 24);
FIELD(lt_corners, late_derate, double, 32);

FUNCTION(lt_status, lt_design_set_margins, lt_solver *, lt_design *, const lt_margins *);
FUNCTION(lt_status, lt_design_set_corners, lt_solver *, lt_design *, const lt_corners *);
FUNCTION(lt_status, lt_design_causes, const lt_design *, uint32_t *, size_t);

int main(void) { return lt_version() < 100; }
