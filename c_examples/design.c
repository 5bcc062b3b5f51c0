/* Closes a whole placed design, as an engine would: it describes its netlist once, and then gives
 * its timer's slacks and makes the edits that come back, pass after pass. It has rows, two corners,
 * named endpoints, margins, prices and rewrites.
 * Units: ps, fF, kOhm and um. An engine with Liberty files gets its masters from lt_liberty_read. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "leaftime.h"

#define PERIOD 330.0
#define HOLD_TIME 40.0
#define WIRE_CAPACITANCE 0.15

/* ---- The library. Pin 0 is a cell's output, and a second input is slower than the first. */

enum { PORT_IN, PORT_OUT, NAND, AND, BUFFER, INVERTER, MASTERS };
enum { SLOW, FAST, CORNERS };
static const struct {
    uint32_t role, inputs, inverts;
    double area, capacitance, delay, resistance;
} kinds[MASTERS] = {
    [PORT_IN] = {LT_ROLE_GATE, 0, 0, 0, 0, 0, 2},     [PORT_OUT] = {LT_ROLE_GATE, 1, 0, 0, 3, 0, 0},
    [NAND] = {LT_ROLE_GATE, 2, 1, 4, 1.5, 10, 4},     [AND] = {LT_ROLE_GATE, 2, 0, 6, 1.2, 26, 2},
    [BUFFER] = {LT_ROLE_BUFFER, 1, 0, 6, 1.2, 18, 0.8}, [INVERTER] = {LT_ROLE_INVERTER, 1, 1, 3, 2, 5, 1.5},
};
static const uint64_t functions[MASTERS] = {[NAND] = 7, [AND] = 8};
static lt_master masters[CORNERS][MASTERS];

static double cell_delay(int corner, uint32_t master, uint32_t pin, double load) {
    return (corner == FAST ? 0.5 : 1) * (kinds[master].delay + (pin == 2 ? 8 : 0) + kinds[master].resistance * load);
}

static void describe_masters(int corner) {
    static const double slews[] = {0}, loads[] = {0, 100};
    static double delays[CORNERS][MASTERS][3][2];
    static lt_master_pin pins[MASTERS][3];
    static lt_arc arcs[CORNERS][MASTERS][4];
    for (uint32_t m = 0; m < MASTERS; m++) {
        size_t count = 0;
        pins[m][0] = (lt_master_pin){.output = 1};
        for (uint32_t pin = 1; pin <= kinds[m].inputs; pin++)
            pins[m][pin] = (lt_master_pin){NULL, 0, kinds[m].capacitance, kinds[m].capacitance, 1, 0, 0, 0};
        for (uint32_t pin = m == PORT_IN ? 0 : 1; pin <= kinds[m].inputs; pin++)
            for (uint32_t falls = 0; falls < 2; falls++) {
                double *table = delays[corner][m][pin];
                table[falls] = cell_delay(corner, m, pin, loads[falls]);
                arcs[corner][m][count++] =
                    (lt_arc){pin ? pin : LT_NONE, 0, falls ^ kinds[m].inverts, falls, {slews, 1, loads, 2, table, NULL}};
            }
        masters[corner][m] = (lt_master){NULL, kinds[m].area, kinds[m].role, 0, 0, pins[m], 1 + kinds[m].inputs, arcs[corner][m], count};
    }
}

/* ---- The engine's database. It numbers instances, pins and nets as the library does. */

enum { ROWS = 40, COLUMNS = 4, ROW_HEIGHT = 2, MOST = 8192 };
static struct { uint32_t master, nets[3]; double x, y; int exists; } cells[MOST];
static lt_pin pins[MOST];
static uint32_t cell_count, pin_count, net_count;

static uint32_t add(uint32_t master, uint32_t a, uint32_t b, double x, double y) {
    const uint32_t nets[] = {master == PORT_OUT ? LT_NONE : net_count++, a, b};
    for (uint32_t pin = master == PORT_OUT; pin <= kinds[master].inputs; pin++)
        pins[pin_count++] = (lt_pin){cell_count, pin, cells[cell_count].nets[pin] = nets[pin], x, y, 0, 0, 0};
    cells[cell_count].master = master, cells[cell_count].x = x, cells[cell_count].y = y;
    cells[cell_count++].exists = 1;
    return nets[0];
}

/* Columns of gates. The first of each column feeds all of the next, and one short path misses hold. */
static void make_design(void) {
    uint32_t last[ROWS];
    for (int row = 0; row < ROWS; row++) last[row] = add(PORT_IN, LT_NONE, LT_NONE, 0, ROW_HEIGHT * row);
    add(PORT_OUT, add(NAND, last[1], last[2], 5, 0), LT_NONE, 0, 0);
    for (int column = 1; column <= COLUMNS; column++)
        for (int row = ROWS - 1; row >= 0; row--)
            last[row] = add(column % 2 ? NAND : AND, last[row], last[0], 10.0 * column, ROW_HEIGHT * row);
    for (int row = 0; row < ROWS; row++) add(PORT_OUT, last[row], LT_NONE, 10.0 * COLUMNS + 5, ROW_HEIGHT * row);
}

static int make_edit(const lt_edit *edit) {
    const uint32_t c = edit->pin == LT_NONE ? edit->instance : pins[edit->pin].instance;
    if (edit->kind == LT_EDIT_ADD_NET && edit->net >= net_count) net_count = edit->net + 1;
    if (edit->kind == LT_EDIT_ADD_CELL && c >= cell_count) cell_count = c + 1;
    if (net_count > MOST || cell_count > MOST) return 0;
    switch (edit->kind) {
    case LT_EDIT_ATTACH: pins[edit->pin].master_pin = edit->master; /* fall through */
    case LT_EDIT_CONNECT: cells[c].nets[pins[edit->pin].master_pin] = edit->net; break;
    case LT_EDIT_ADD_CELL: cells[c].nets[0] = edit->output_net, cells[c].nets[1] = edit->net, cells[c].exists = 1; /* fall through */
    case LT_EDIT_REWRITE:
    case LT_EDIT_RESIZE: cells[c].master = edit->master; break;
    case LT_EDIT_REMOVE_CELL: cells[c].exists = 0; break;
    case LT_EDIT_MOVE: cells[c].x = edit->x, cells[c].y = edit->y; break;
    }
    return 1;
}

/* ---- The engine's timer: the latest signals in the slow corner, and the earliest in the fast one.
 * Early times are negated, so that the same code serves both. A net's wire is its half perimeter. */

static struct { double load, left, right, low, high, arrival[CORNERS], required[CORNERS]; } nets[MOST];

static double arc_delay(int corner, uint32_t c, uint32_t pin) {
    const uint32_t n = cells[c].nets[0];
    const double wire = nets[n].right - nets[n].left + nets[n].high - nets[n].low;
    return (corner == FAST ? -1 : 1) * cell_delay(corner, cells[c].master, pin, nets[n].load + WIRE_CAPACITANCE * wire);
}

static double required_at(int corner, uint32_t c, uint32_t pin) {
    if (cells[c].master == PORT_OUT) return corner == FAST ? -HOLD_TIME : PERIOD;
    return nets[cells[c].nets[0]].required[corner] - arc_delay(corner, c, pin);
}

static double slack_at(int corner, const lt_pin *pin) {
    return required_at(corner, pin->instance, pin->master_pin) - nets[cells[pin->instance].nets[pin->master_pin]].arrival[corner];
}

static void time_corner(int corner) {
    for (uint32_t n = 0; n < net_count; n++) {
        nets[n].left = nets[n].low = nets[n].required[corner] = INFINITY;
        nets[n].right = nets[n].high = nets[n].arrival[corner] = -INFINITY, nets[n].load = 0;
    }
    for (uint32_t c = 0; c < cell_count; c++)
        for (uint32_t pin = cells[c].master == PORT_OUT; cells[c].exists && pin <= kinds[cells[c].master].inputs; pin++) {
            const uint32_t n = cells[c].nets[pin];
            nets[n].load += pin ? kinds[cells[c].master].capacitance : 0;
            nets[n].left = fmin(nets[n].left, cells[c].x), nets[n].right = fmax(nets[n].right, cells[c].x);
            nets[n].low = fmin(nets[n].low, cells[c].y), nets[n].high = fmax(nets[n].high, cells[c].y);
        }
    /* A real timer goes in topological order. This one repeats until nothing moves. */
    for (int moved = 1; moved--;)
        for (uint32_t c = 0; c < cell_count; c++)
            for (uint32_t pin = cells[c].master != PORT_IN; cells[c].exists && pin <= kinds[cells[c].master].inputs; pin++) {
                double *input = &nets[cells[c].nets[pin]].required[corner];
                if (pin && required_at(corner, c, pin) < *input) *input = required_at(corner, c, pin), moved = 1;
                if (cells[c].master == PORT_OUT) continue;
                double *output = &nets[cells[c].nets[0]].arrival[corner];
                const double arrival = (pin ? nets[cells[c].nets[pin]].arrival[corner] : 0) + arc_delay(corner, c, pin);
                if (arrival > *output) *output = arrival, moved = 1;
            }
}

static lt_pin_timing timing[MOST];
static lt_endpoint endpoints[MOST];
static size_t endpoint_count;

/* Fills those, and gives the worst setup slack. */
static double time_design(void) {
    double setup = INFINITY, hold = INFINITY;
    time_corner(SLOW), time_corner(FAST), endpoint_count = 0;
    for (uint32_t p = 0; p < pin_count; p++) {
        if (pins[p].master_pin == 0) continue;
        timing[p] = (lt_pin_timing){slack_at(SLOW, &pins[p]), slack_at(SLOW, &pins[p]), slack_at(FAST, &pins[p]), 0};
        if (cells[pins[p].instance].master == PORT_OUT)
            endpoints[endpoint_count++] = (lt_endpoint){p, timing[p].rise_slack, timing[p].hold_slack};
        setup = fmin(setup, timing[p].rise_slack), hold = fmin(hold, timing[p].hold_slack);
    }
    printf("setup %.1f ps, hold %.1f ps\n", setup, hold);
    return setup;
}

/* ---- The part that uses the library. */

#define TRY(call) do { lt_status status_ = (call); if (status_ != LT_OK) return status_; } while (0)

static lt_status start(lt_solver *solver, lt_design **design) {
    static const uint32_t net_flags[MOST];
    static lt_instance instances[MOST];
    static lt_place places[MOST];
    lt_footprint footprints[MASTERS];
    lt_detail leakages[MASTERS];
    lt_row rows[ROWS];
    for (uint32_t c = 0; c < cell_count; c++) {
        instances[c] = (lt_instance){cells[c].master, cells[c].master <= PORT_OUT ? LT_PORT : 0};
        places[c] = (lt_place){cells[c].x, cells[c].y, 0};
    }
    for (uint32_t m = 0; m < MASTERS; m++) {
        footprints[m] = (lt_footprint){kinds[m].area / ROW_HEIGHT, ROW_HEIGHT, 0, 0};
        leakages[m] = (lt_detail){.master = m, .kind = LT_DETAIL_LEAKAGE, .value = 1e-9 * kinds[m].capacitance};
    }
    for (uint32_t row = 0; row < ROWS; row++) rows[row] = (lt_row){1, ROW_HEIGHT * row, 0.5, ROW_HEIGHT, 88, 0, row % 2};
    const lt_rectangle macro = {14, 20, 18, 50};
    const lt_netlist netlist = {masters[SLOW], MASTERS, instances, cell_count, pins, pin_count, net_flags, net_count, .max_fanout = 16};
    lt_design_options options = lt_design_options_for(0);
    options.flags |= LT_DESIGN_RESIZE | LT_DESIGN_HOLD_FIX;
    TRY(lt_solver_set_wire_rc(solver, 0, WIRE_CAPACITANCE));
    TRY(lt_solver_set_blockages(solver, &macro, 1));
    TRY(lt_design_new(solver, &netlist, &options, design));
    TRY(lt_design_set_placement(solver, *design, &(lt_placement){rows, ROWS, footprints, MASTERS, places, cell_count, &macro, 1, 0}));
    TRY(lt_design_set_corners(solver, *design, &(lt_corners){masters[FAST], MASTERS, 1, 1, 1}));
    TRY(lt_design_set_margins(solver, *design, &(lt_margins){.hold = 5}));
    TRY(lt_design_set_details(solver, *design, leakages, MASTERS));
    TRY(lt_design_set_cost(solver, *design, &(lt_cost){.area = 1, .leakage = 1e9}));
    return lt_design_set_rewrites(solver, *design, functions, MASTERS, LT_REWRITE_PINS | LT_REWRITE_POLARITY);
}

static lt_status run(lt_solver *solver, lt_design **design) {
    static lt_edit edits[MOST];
    size_t rewrites = 0;
    TRY(start(solver, design));
    while (!lt_design_finished(*design)) {
        const double worst = time_design();
        TRY(lt_design_set_endpoints(solver, *design, endpoints, endpoint_count));
        TRY(lt_design_step(solver, *design, timing, pin_count, NULL, 0, PERIOD - worst));
        TRY(lt_design_edits(*design, edits, MOST));
        for (size_t e = 0; e < lt_design_edit_count(*design); e++) {
            if (!make_edit(&edits[e])) return LT_ERR_SIZE;
            rewrites += edits[e].kind == LT_EDIT_REWRITE;
        }
    }
    time_design();
    printf("the goal is %s, after %zu rewrites\n", lt_design_goal_met(*design) ? "met" : "not met", rewrites);
    return LT_OK;
}

int main(void) {
    lt_solver *solver = NULL;
    lt_design *design = NULL;
    describe_masters(SLOW), describe_masters(FAST), make_design();
    lt_status status = lt_solver_new(6, &solver);
    if (status == LT_OK) status = run(solver, &design);
    if (status != LT_OK) fprintf(stderr, "leaftime: %s %s\n", lt_status_message(status), lt_solver_error(solver));
    lt_free(design);
    lt_free(solver);
    return status != LT_OK;
}
