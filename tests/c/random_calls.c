/* Seeded sequences of calls with good and bad arguments, for valgrind to watch.
 * Usage: random_calls [SEED [CALLS]]. Every array has exactly the length that is claimed. */
#include "chip.h"

enum { SLOTS = 6 };
static uint64_t seed = 1;
static void *handles[SLOTS];
static lt_solver *solver;
static long succeeded, refused;
/* One value in this many is an odd one. */
static uint32_t oddness;

static int rarely(void) { return below(&seed, 25) == 0; }

static double number(void) {
    static const double odd[] = {NAN,  INFINITY, -INFINITY, 0,     -0.0,   -1,   1e30,   -2e36,
                                 1e75, -1e75,    1e300,     1e-75, 5e-324, 1e15, 0x1p53, 1e-9};
    return below(&seed, oddness) ? 0.25 * (1 + below(&seed, 80)) : odd[below(&seed, COUNT(odd))];
}

static void *or_null(void *pointer) { return rarely() ? NULL : pointer; }
static void *any_handle(void) { return handles[below(&seed, SLOTS)]; }
static lt_solver *some_solver(void) { return rarely() ? any_handle() : solver; }
static int sometimes_stop(void *context) { return context && rarely(); }

static void note(lt_status status) {
    CHECK(status >= LT_OK && status < LT_ERR_MEMORY);
    CHECK(strlen(lt_solver_error(solver)) < 256);
    ++*(status == LT_OK ? &succeeded : &refused);
}

static void keep(lt_status status, void *made) {
    CHECK((status == LT_OK) == (made != NULL));
    note(status);
    if (!made) return;
    void **slot = &handles[below(&seed, SLOTS)];
    lt_free(*slot);
    *slot = made;
}

/* Its table lasts until the next call. */
static lt_cell some_cell(void) {
    static double slews[2], loads[2], values[8];
    static lt_table table;
    for (int i = 0; i < 2; i++) slews[i] = i * 30 + number(), loads[i] = i * 30 + number();
    for (int i = 0; i < 8; i++) values[i] = number();
    table = (lt_table){or_null(slews), 2 - rarely(), loads, rarely() ? 999 : 2, values, or_null(values + 4)};
    lt_cell cell = {.table = below(&seed, 2) ? &table : NULL, .max_fanout = below(&seed, 4)};
    double *fields[] = {&cell.capacitance, &cell.area, &cell.delay, &cell.resistance, &cell.max_load};
    for (size_t i = 0; i < COUNT(fields); i++) *fields[i] = number();
    cell.inverting = below(&seed, 3);
    return cell;
}

static void set_something(void) {
    lt_solver *s = some_solver();
    lt_cell cells[2];
    double a = number(), b = number();
    switch (below(&seed, 11)) {
    case 0: note(lt_solver_set_branch_delay(s, a)); break;
    case 1: note(lt_solver_set_wire_delay(s, a)); break;
    case 2: note(lt_solver_set_slack_margin(s, a)); break;
    case 3: note(lt_solver_set_slack_target(s, a)); break;
    case 4: note(lt_solver_set_engine(s, below(&seed, 5))); break;
    case 5: note(lt_solver_set_work_limit(s, 1 + below(&seed, 300000))); break;
    case 6: note(lt_solver_set_memory_limit(s, below(&seed, 3) * 2000)); break;
    case 7: note(lt_solver_set_cancel(s, rarely() ? NULL : sometimes_stop, or_null(s))); break;
    case 8: note(lt_solver_set_wire_rc(s, a / 100, b / 100)); break;
    case 9: note(lt_solver_fitted_delays(s, or_null(&a), &b)); break;
    default:
        cells[0] = some_cell();
        cells[1] = some_cell();
        note(lt_solver_set_cells(s, or_null(cells), 2 - rarely()));
    }
}

static void solve_something(void) {
    size_t n = below(&seed, rarely() ? 120 : 12);
    double *times = malloc(n * sizeof *times);
    lt_sink *sinks = malloc(n * sizeof *sinks);
    lt_node *nodes = malloc(n * sizeof *nodes);
    lt_driver driver = {0};
    lt_cell cell = some_cell();
    driver.x = number(), driver.arrival = number(), driver.slew = number();
    for (uint32_t i = 0; i < n; i++) {
        sinks[i].x = number(), sinks[i].y = number(), sinks[i].capacitance = number();
        sinks[i].required = times[i] = number(), sinks[i].inverted = (uint32_t)rarely();
        uint32_t parent = rarely() ? below(&seed, 20) : below(&seed, i + 1) - 1;
        nodes[i] = (lt_node){.parent = parent, .sink = i, .x = sinks[i].x, .y = sinks[i].y};
    }
    size_t claimed = rarely() ? SIZE_MAX / (1 + below(&seed, 64)) : n;
    lt_solver *s = some_solver();
    lt_tree *tree = NULL, **out = or_null(&tree);
    lt_buffering *buffering = NULL;
    lt_status status;
    switch (below(&seed, 4)) {
    case 0: status = lt_solve(s, or_null(times), claimed, out); break;
    case 1: status = lt_solve_net(s, or_null(&driver), sinks, claimed, out); break;
    case 2: status = lt_score_tree(s, &driver, sinks, n, or_null(nodes), claimed, out); break;
    default: status = lt_buffer_net(s, &driver, or_null(&cell), sinks, claimed, &buffering);
    }
    if (tree) CHECK(lt_tree_slack(tree) <= lt_tree_slack_bound(tree) && isfinite(lt_tree_length(tree)));
    if (buffering) CHECK(!isnan(lt_buffering_slack(buffering)));
    keep(status, tree ? (void *)tree : buffering);
    free(times);
    free(sinks);
    free(nodes);
}

/* A design in which a few numbers and indices are anything at all. */
static void design_something(void) {
    static Chip chip;
    lt_liberty *liberty = NULL;
    lt_design *design = NULL;
    OK(read_small_library(solver, &liberty));
    describe(&chip, liberty, 2);
    for (uint32_t spoilt = below(&seed, 4); spoilt > 0; spoilt--) {
        const uint32_t i = below(&seed, 2 * (LOADS + 1)), kept = oddness;
        double *reals[] = {&chip.pins[i].x, &chip.places[i].y, &chip.timing[i].rise_slack, &chip.timing[i].hold_slack,
                           &chip.rows[i % 2].x, &chip.rows[i % 2].site_width, &chip.rows[i % 2].height, &chip.footprints[i % 4].width,
                           &chip.segments[i].x1, &chip.segments[i].resistance, &chip.activities[i], &chip.arrivals[i],
                           &chip.cost.area, &chip.cost.late, &chip.cost.leakage, &chip.details[0].value};
        uint32_t *indices[] = {&chip.pins[i].net, &chip.pins[i].instance, &chip.instances[i].master, &chip.instances[i].flags,
                               &chip.places[i].region, &chip.rows[i % 2].region, &chip.rows[i % 2].sites, &chip.segments[i].net,
                               &chip.footprints[i % 4].left_padding, &chip.details[0].master, &chip.details[0].kind};
        oddness = 2;
        if (below(&seed, 3)) *reals[below(&seed, COUNT(reals))] = number();
        else *indices[below(&seed, COUNT(indices))] = rarely() ? LT_NONE : below(&seed, 70);
        oddness = kept;
    }
    note(first_pass(solver, &chip, 1 + below(&seed, 2), &design));
    if (design) keep(LT_OK, design);
    keep(LT_OK, liberty);
}

static void use_a_design(void) {
    static const lt_cost cost = {1, 0, 0, 0};
    void *handle = any_handle(), *out = NULL;
    size_t room = below(&seed, 2) ? 2 * (LOADS + 1) : below(&seed, 99), count;
    lt_power power;
    switch (below(&seed, 10)) {
    case 0: note(lt_design_step(some_solver(), handle, out = calloc(room, sizeof(lt_pin_timing)), room, NULL, 0, number())); break;
    case 1: note(lt_design_undo(handle)); break;
    case 2: note(lt_design_edits(handle, out = malloc(room * sizeof(lt_edit)), room)); break;
    case 3: note(lt_design_problems(handle, out = malloc(room * sizeof(lt_problem)), room)); break;
    case 4: note(lt_design_unfixable(handle, out = malloc(room * sizeof(lt_unfixable)), room, or_null(&count))); break;
    case 5: note(lt_design_power(handle, or_null(&power), &power)); break;
    case 6: note(lt_design_set_cost(some_solver(), handle, or_null((void *)&cost))); break;
    case 7: note(lt_design_set_routes(some_solver(), handle, out = calloc(room, sizeof(lt_segment)), room)); break;
    case 8: note(lt_liberty_masters(handle, out = malloc(room * sizeof(lt_master)), room)); break;
    default: note(lt_liberty_details(handle, out = malloc(room * sizeof(lt_detail)), room));
    }
    CHECK(strlen(lt_design_trace(handle)) + strlen(lt_liberty_threshold(handle, room)) < 1000000);
    CHECK(lt_design_goal_met(handle) <= lt_design_finished(handle));
    free(out);
}

static void read_something(void) {
    void *handle = rarely() ? solver : any_handle();
    size_t room = below(&seed, 40), count;
    void *out = NULL;
    lt_node node;
    switch (below(&seed, 5)) {
    case 0: note(lt_tree_node(handle, room, or_null(&node))); break;
    case 1: note(lt_tree_nodes(handle, out = malloc(room * sizeof(lt_node)), room)); break;
    case 2: note(lt_tree_sinks(handle, out = malloc(room * sizeof(lt_sink_timing)), room)); break;
    case 3: note(lt_buffering_nodes(handle, out = malloc(room * sizeof(lt_buffered_node)), room)); break;
    default: note(lt_explain(solver, handle, number(), out = malloc(room * 4), room, or_null(&count)));
    }
    CHECK(!lt_tree_outcome(handle) || !lt_buffering_outcome(handle));
    free(out);
}

int main(int argc, char **argv) {
    long calls = argc > 2 ? atol(argv[2]) : 20000;
    if (argc > 1) seed = strtoull(argv[1], NULL, 10);
    for (long call = 0; call < calls; call++) {
        if (call % 200 == 0) {
            static const uint32_t ks[] = {2, 3, 6, 6, 17, 128};
            lt_free(solver);
            solver = new_solver(ks[below(&seed, COUNT(ks))]);
            OK(lt_solver_set_work_limit(solver, 1000000));
            oddness = 8u << below(&seed, 6);
        }
        (below(&seed, 3) == 0 ? set_something : below(&seed, 2) ? solve_something : read_something)();
        if (call % 3 == 0) (call % 60 ? use_a_design : design_something)();
    }
    for (int slot = 0; slot < SLOTS; slot++) lt_free(handles[slot]);
    lt_free(solver);
    CHECK(succeeded > calls / 4 && refused > calls / 10);
    return 0;
}
