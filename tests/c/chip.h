/* A small placed design for the C tests: fixed buffers in a row, of which each drives a dozen others.
 * It has every kind of input that a design takes. */
#include "check.h"

enum { MOST_DRIVERS = 24, LOADS = 12, MOST_PINS = MOST_DRIVERS * (LOADS + 1), MOST_MASTERS = 16, MOST_DETAILS = 64 };

typedef struct {
    lt_netlist netlist;
    lt_placement placement;
    lt_cost cost;
    lt_master masters[MOST_MASTERS];
    lt_footprint footprints[MOST_MASTERS];
    uint64_t functions[MOST_MASTERS];
    lt_detail details[MOST_DETAILS];
    size_t detail_count;
    lt_row rows[MOST_DRIVERS];
    uint32_t nets[MOST_DRIVERS];
    lt_instance instances[MOST_PINS];
    lt_place places[MOST_PINS];
    lt_pin pins[MOST_PINS];
    lt_pin_timing timing[MOST_PINS];
    lt_segment segments[MOST_PINS];
    double activities[MOST_PINS], arrivals[2 * MOST_PINS];
} Chip;

static lt_status read_small_library(lt_solver *solver, lt_liberty **liberty) {
    const char *path = "tests/data/small.lib";
    return lt_liberty_read_power(solver, &path, 1, 1e-12, 1e-15, liberty);
}

static void describe(Chip *chip, const lt_liberty *liberty, uint32_t drivers) {
    const size_t masters = lt_liberty_master_count(liberty), pins = drivers * (LOADS + 1);
    memset(chip, 0, sizeof *chip);
    OK(lt_liberty_masters(liberty, chip->masters, MOST_MASTERS));
    OK(lt_liberty_details(liberty, chip->details, MOST_DETAILS));
    chip->detail_count = lt_liberty_detail_count(liberty);
    for (size_t i = 0; i < masters; i++) chip->footprints[i] = (lt_footprint){.width = 2, .height = 2};
    for (size_t i = 0; i < masters; i++) chip->functions[i] = lt_liberty_function(liberty, i);
    for (uint32_t i = 0; i < pins; i++) {
        const uint32_t net = i / (LOADS + 1), place = i % (LOADS + 1);
        const double x = 8.0 * place, y = 2.0 * net, slack = place == 1 ? -50 : 100;
        chip->rows[net] = (lt_row){.y = y, .site_width = 1, .height = 2, .sites = 8 * (LOADS + 1)};
        chip->instances[i].flags = LT_FIXED;
        chip->places[i] = (lt_place){.x = x, .y = y};
        chip->pins[i] = (lt_pin){.instance = i, .master_pin = place == 0, .net = net, .x = x + 1, .y = y + 1};
        chip->timing[i] = lt_pin_timing_default();
        chip->timing[i].rise_slack = chip->timing[i].fall_slack = slack;
        chip->segments[i] = (lt_segment){net, x + 1, y + 1, x + 9, y + 1, 0.08, 0.8};
        chip->activities[i] = 1e8;
        chip->arrivals[2 * i] = chip->arrivals[2 * i + 1] = INFINITY;
    }
    chip->netlist = (lt_netlist){chip->masters, masters, chip->instances, pins, chip->pins, pins, chip->nets, drivers, 0, 0, 0};
    chip->placement = (lt_placement){chip->rows, drivers, chip->footprints, masters, chip->places, pins, NULL, 0, 0};
    chip->cost.area = 1;
}

/* Makes a design and its first pass. The caller frees it, even after an error. */
static lt_status first_pass(lt_solver *solver, const Chip *chip, size_t threads, lt_design **design) {
    const size_t pins = chip->netlist.pin_count;
    lt_design_options options = lt_design_options_for(0);
    options.flags |= LT_DESIGN_TRACE | LT_DESIGN_HOLD_FIX | LT_DESIGN_RESIZE;
    lt_status status = lt_solver_set_wire_rc(solver, 0.01, 0.1);
    if (status == LT_OK) status = lt_design_new(solver, &chip->netlist, &options, design);
    if (status == LT_OK) status = lt_design_set_threads(solver, *design, threads);
    if (status == LT_OK) status = lt_design_set_cost(solver, *design, &chip->cost);
    if (status == LT_OK) status = lt_design_set_details(solver, *design, chip->details, chip->detail_count);
    if (status == LT_OK) status = lt_design_set_activities(solver, *design, chip->activities, pins);
    if (status == LT_OK) status = lt_design_set_arrivals(solver, *design, chip->arrivals, 2 * pins);
    if (status == LT_OK) status = lt_design_set_wires(solver, *design, 0.2, 0.001);
    const lt_endpoint endpoint = {(uint32_t)pins - 1, 100, 100};
    const lt_padding padding = {(uint32_t)pins - 1, 1, 0};
    if (status == LT_OK) status = lt_design_set_endpoints(solver, *design, &endpoint, 1);
    const lt_margins margins = {1, 0.1, 0.1, 500};
    const lt_corners corners = {chip->masters, chip->netlist.master_count, 0.9, 0.95, 1.05};
    if (status == LT_OK) status = lt_design_set_margins(solver, *design, &margins);
    if (status == LT_OK) status = lt_design_set_corners(solver, *design, &corners);
    if (status == LT_OK) status = lt_design_set_rewrites(solver, *design, chip->functions, chip->netlist.master_count, LT_REWRITE_PINS);
    if (status == LT_OK) status = lt_design_set_paddings(solver, *design, &padding, 1);
    if (status == LT_OK) status = lt_design_set_placement(solver, *design, &chip->placement);
    if (status == LT_OK) status = lt_design_set_routes(solver, *design, chip->segments, pins);
    return status == LT_OK ? lt_design_step(solver, *design, chip->timing, pins, NULL, 0, 300) : status;
}
