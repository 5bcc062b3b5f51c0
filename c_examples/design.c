/* Buffers a whole placed design, as an engine would: it describes its netlist once, and then gives
 * its timer's slacks and makes the edits that come back, pass after pass.
 * Units: ps, fF, kOhm and um. An engine with Liberty files gets its masters from lt_liberty_read. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "leaftime.h"

#define PERIOD 330.0
#define WIRE_CAPACITANCE 0.15

/* ---- The library: each cell has pin 0 as its output, and a delay that is linear in its load. */

enum { PORT_IN, PORT_OUT, GATE, BUFFER, INVERTER, MASTERS };
static const struct {
    uint32_t role, inputs, inverts;
    double area, capacitance, delay, resistance;
} kinds[MASTERS] = {
    [PORT_IN] = {LT_ROLE_GATE, 0, 0, 0, 0, 0, 2},      [PORT_OUT] = {LT_ROLE_GATE, 1, 0, 0, 3, 0, 0},
    [GATE] = {LT_ROLE_GATE, 2, 1, 4, 1.5, 10, 4},      [BUFFER] = {LT_ROLE_BUFFER, 1, 0, 6, 1.2, 18, 0.8},
    [INVERTER] = {LT_ROLE_INVERTER, 1, 1, 3, 2, 5, 1.5},
};

static void describe_masters(lt_master *masters) {
    static const double slews[] = {0}, loads[] = {0, 100};
    static double delays[MASTERS][2];
    static lt_master_pin pins[MASTERS][3];
    static lt_arc arcs[MASTERS][4];
    for (int m = 0; m < MASTERS; m++) {
        size_t count = 0;
        delays[m][0] = kinds[m].delay;
        delays[m][1] = kinds[m].delay + kinds[m].resistance * loads[1];
        pins[m][0] = (lt_master_pin){.output = 1};
        for (uint32_t pin = 1; pin <= kinds[m].inputs; pin++)
            pins[m][pin] = (lt_master_pin){NULL, 0, kinds[m].capacitance, kinds[m].capacitance, 1, 0, 0, 0};
        for (uint32_t pin = m == PORT_IN ? 0 : 1; pin <= kinds[m].inputs; pin++)
            for (uint32_t falls = 0; falls < 2; falls++)
                arcs[m][count++] = (lt_arc){pin ? pin : LT_NONE, 0, falls ^ kinds[m].inverts, falls,
                                            {slews, 1, loads, 2, delays[m], NULL}};
        masters[m] = (lt_master){NULL, kinds[m].area, kinds[m].role, 0, 0, pins[m], 1 + kinds[m].inputs,
                                 arcs[m], count};
    }
}

/* ---- The engine's database. It numbers instances and nets as the library does. */

enum { ROWS = 40, COLUMNS = 4, MOST = 8192 };
static struct { uint32_t master, nets[3]; double x, y; int exists; } cells[MOST];
static uint32_t cell_count, net_count;

static uint32_t add(uint32_t master, uint32_t a, uint32_t b, double x, double y) {
    cells[cell_count].master = master;
    cells[cell_count].nets[0] = master == PORT_OUT ? LT_NONE : net_count++;
    cells[cell_count].nets[1] = a;
    cells[cell_count].nets[2] = b;
    cells[cell_count].x = x;
    cells[cell_count].y = y;
    cells[cell_count].exists = 1;
    return cells[cell_count++].nets[0];
}

/* Columns of gates. The first of each column feeds all of the next. */
static void make_design(void) {
    uint32_t last[ROWS];
    for (int row = 0; row < ROWS; row++) last[row] = add(PORT_IN, LT_NONE, LT_NONE, 0, 2.0 * row);
    for (int column = 1; column <= COLUMNS; column++)
        for (int row = ROWS - 1; row >= 0; row--)
            last[row] = add(GATE, last[row], last[0], 10.0 * column, 2.0 * row);
    for (int row = 0; row < ROWS; row++) add(PORT_OUT, last[row], LT_NONE, 10.0 * COLUMNS + 5, 2.0 * row);
}

static int make_edit(const lt_edit *edit, const lt_pin *pins) {
    if (edit->kind == LT_EDIT_ADD_NET && edit->net >= net_count) net_count = edit->net + 1;
    if (edit->kind == LT_EDIT_ADD_CELL && edit->instance >= cell_count) cell_count = edit->instance + 1;
    if (net_count > MOST || cell_count > MOST) return 0;
    if (edit->kind == LT_EDIT_CONNECT) {
        cells[pins[edit->pin].instance].nets[pins[edit->pin].master_pin] = edit->net;
    } else if (edit->kind == LT_EDIT_REMOVE_CELL) {
        cells[edit->instance].exists = 0;
    } else if (edit->kind == LT_EDIT_RESIZE) {
        cells[edit->instance].master = edit->master;
    } else if (edit->kind == LT_EDIT_ADD_CELL) {
        cells[edit->instance].master = edit->master;
        cells[edit->instance].nets[0] = edit->output_net;
        cells[edit->instance].nets[1] = edit->net;
        cells[edit->instance].x = edit->x;
        cells[edit->instance].y = edit->y;
        cells[edit->instance].exists = 1;
    }
    return 1;
}

/* ---- The engine's timer. A net's wire is the half perimeter of its pins, with no resistance. */

static struct { double load, left, right, low, high, arrival, required; } nets[MOST];

static double delay_of(uint32_t cell) {
    uint32_t master = cells[cell].master, net = cells[cell].nets[0];
    double wire = nets[net].right - nets[net].left + nets[net].high - nets[net].low;
    return kinds[master].delay + kinds[master].resistance * (nets[net].load + WIRE_CAPACITANCE * wire);
}

static double required_at_inputs(uint32_t cell) {
    return cells[cell].master == PORT_OUT ? PERIOD : nets[cells[cell].nets[0]].required - delay_of(cell);
}

/* Gives the worst slack. */
static double time_design(void) {
    for (uint32_t n = 0; n < net_count; n++) {
        nets[n].load = nets[n].arrival = 0;
        nets[n].left = nets[n].low = nets[n].required = INFINITY;
        nets[n].right = nets[n].high = -INFINITY;
    }
    for (uint32_t c = 0; c < cell_count; c++)
        for (uint32_t pin = cells[c].master == PORT_OUT; cells[c].exists && pin <= kinds[cells[c].master].inputs; pin++) {
            uint32_t n = cells[c].nets[pin];
            nets[n].load += pin ? kinds[cells[c].master].capacitance : 0;
            nets[n].left = fmin(nets[n].left, cells[c].x);
            nets[n].right = fmax(nets[n].right, cells[c].x);
            nets[n].low = fmin(nets[n].low, cells[c].y);
            nets[n].high = fmax(nets[n].high, cells[c].y);
        }
    /* A real timer goes in topological order. This one repeats until nothing moves. */
    double worst = INFINITY;
    for (int moved = 1; moved--;)
        for (uint32_t c = 0; c < cell_count; c++) {
            if (!cells[c].exists) continue;
            double latest = 0, required = required_at_inputs(c);
            for (uint32_t pin = 1; pin <= kinds[cells[c].master].inputs; pin++) {
                uint32_t n = cells[c].nets[pin];
                latest = fmax(latest, nets[n].arrival);
                if (required < nets[n].required) nets[n].required = required, moved = 1;
            }
            if (cells[c].master == PORT_OUT) worst = fmin(worst, PERIOD - latest);
            else if (latest + delay_of(c) > nets[cells[c].nets[0]].arrival)
                nets[cells[c].nets[0]].arrival = latest + delay_of(c), moved = 1;
        }
    return worst;
}

/* ---- The part that uses the library. */

static lt_instance instances[MOST];
static lt_pin pins[MOST];
static lt_pin_timing timing[MOST];

static size_t describe_instances(void) {
    size_t count = 0;
    for (uint32_t c = 0; c < cell_count; c++) {
        instances[c] = (lt_instance){cells[c].master, cells[c].master <= PORT_OUT ? LT_PORT : 0};
        for (uint32_t pin = cells[c].master == PORT_OUT; pin <= kinds[cells[c].master].inputs; pin++)
            pins[count++] = (lt_pin){c, pin, cells[c].nets[pin], cells[c].x, cells[c].y, 0, 0, 0};
    }
    return count;
}

static lt_status one_pass(lt_solver *solver, lt_design *design, size_t pin_count) {
    double worst = time_design();
    printf("worst slack %.1f ps\n", worst);
    for (size_t p = 0; p < pin_count; p++) {
        uint32_t cell = pins[p].instance;
        double slack = required_at_inputs(cell) - nets[cells[cell].nets[pins[p].master_pin]].arrival;
        timing[p] = (lt_pin_timing){slack, slack, INFINITY, 0};
    }
    lt_status status = lt_design_step(solver, design, timing, pin_count, NULL, 0, PERIOD - worst);
    if (status != LT_OK) return status;
    size_t count = lt_design_edit_count(design);
    lt_edit *edits = malloc((count + 1) * sizeof *edits);
    status = edits ? lt_design_edits(design, edits, count) : LT_ERR_MEMORY;
    for (size_t e = 0; status == LT_OK && e < count; e++)
        if (!make_edit(&edits[e], pins)) status = LT_ERR_SIZE;
    free(edits);
    return status;
}

int main(void) {
    static const uint32_t net_flags[MOST];
    const lt_rectangle macro = {12, 20, 18, 50};
    const lt_design_options options = {.flags = LT_DESIGN_TARGET, .target = 0};
    lt_master masters[MASTERS];
    describe_masters(masters);
    make_design();
    size_t pin_count = describe_instances();
    const lt_netlist netlist = {masters, MASTERS, instances, cell_count, pins, pin_count,
                                net_flags, net_count, .max_fanout = 16};

    lt_solver *solver = NULL;
    lt_design *design = NULL;
    lt_summary before, after;
    lt_status status = lt_solver_new(6, &solver);
    if (status == LT_OK) status = lt_solver_set_wire_rc(solver, 0, WIRE_CAPACITANCE);
    if (status == LT_OK) status = lt_solver_set_blockages(solver, &macro, 1);
    if (status == LT_OK) status = lt_design_new(solver, &netlist, &options, &design);
    while (status == LT_OK && !lt_design_finished(design)) status = one_pass(solver, design, pin_count);
    if (status == LT_OK) status = lt_design_summary(design, &before, &after);
    if (status == LT_OK)
        printf("worst slack %.1f ps, with %zu cells of area %g; %zu broken fanouts are now %zu\n",
               time_design(), after.cells, after.area, before.broken_fanouts, after.broken_fanouts);
    else
        fprintf(stderr, "leaftime: %s %s\n", lt_status_message(status), lt_solver_error(solver));
    lt_free(design);
    lt_free(solver);
    return status != LT_OK;
}
