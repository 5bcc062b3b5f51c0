/* The passes of lt::rebuffer. The scripts of tcl/lib give three commands: one that describes the
 * design, one that times it and one that edits it. An array of structs is a dict of columns. */
#include <string.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "package.h"

enum { DESCRIBE_COMMAND, TIME_COMMAND, EDIT_COMMAND };
enum { MOST_UNFIXABLE = 10, LARGE_DESIGN_PINS = 100000 };

typedef struct {
    double wire_margin, via_resistance;
    uint32_t flags, rewrites, threads, edits_at_once;
    size_t pin_count;
} Settings;

typedef struct {
    uint32_t pin;
    double max_slew, max_load, max_fanout;
} PinLimits;

static const Member setting_members[] = {REAL(Settings, wire_margin), REAL(Settings, via_resistance), INDEX(Settings, flags),
                                         INDEX(Settings, rewrites), INDEX(Settings, threads), INDEX(Settings, edits_at_once), {0}};
static const Member limit_members[] = {REAL(lt_netlist, max_slew), REAL(lt_netlist, max_load), REAL(lt_netlist, max_fanout), {0}};
static const Member cost_members[] = {REAL(lt_cost, area), REAL(lt_cost, dynamic), REAL(lt_cost, leakage), REAL(lt_cost, late), {0}};
static const Member margin_members[] = {REAL(lt_margins, hold), REAL(lt_margins, slew), REAL(lt_margins, load), REAL(lt_margins, max_wire_length), {0}};
static const Member corner_members[] = {REAL(lt_corners, fast_wire_share), REAL(lt_corners, early_derate), REAL(lt_corners, late_derate), {0}};
static const Member instance_members[] = {INDEX(lt_instance, master), INDEX(lt_instance, flags), {0}};
static const Member pin_members[] = {REAL(lt_pin, x), REAL(lt_pin, y), {0}};
static const Member pin_limit_members[] = {INDEX(PinLimits, pin), REAL(PinLimits, max_slew), REAL(PinLimits, max_load), REAL(PinLimits, max_fanout), {0}};
static const Member row_members[] = {REAL(lt_row, x), REAL(lt_row, y), REAL(lt_row, site_width), REAL(lt_row, height),
                                     INDEX(lt_row, sites), INDEX(lt_row, region), INDEX(lt_row, flipped), {0}};
static const Member footprint_members[] = {REAL(lt_footprint, width), REAL(lt_footprint, height),
                                           INDEX(lt_footprint, left_padding), INDEX(lt_footprint, right_padding), {0}};
static const Member place_members[] = {INDEX(lt_place, region), {0}};
static const Member box_members[] = {REAL(lt_rectangle, x0), REAL(lt_rectangle, y0), REAL(lt_rectangle, x1), REAL(lt_rectangle, y1), {0}};
static const Member placement_members[] = {INDEX(lt_placement, no_single_gaps), {0}};
static const Member segment_members[] = {INDEX(lt_segment, net), REAL(lt_segment, x0), REAL(lt_segment, y0), REAL(lt_segment, x1),
                                         REAL(lt_segment, y1), REAL(lt_segment, resistance), REAL(lt_segment, capacitance), {0}};
static const Member endpoint_members[] = {INDEX(lt_endpoint, pin), REAL(lt_endpoint, setup_slack), REAL(lt_endpoint, hold_slack), {0}};
static const Member padding_members[] = {INDEX(lt_padding, instance), INDEX(lt_padding, left), INDEX(lt_padding, right), {0}};
static const Member power_members[] = {REAL(lt_power, leakage), REAL(lt_power, dynamic), {0}};
static const Member unfixable_members[] = {INDEX(lt_unfixable, pin), REAL(lt_unfixable, slack), REAL(lt_unfixable, bound), {0}};

/* A list of plain numbers under one key. */
static void *column(Call *call, Tcl_Obj *dict, const char *key, int is_real, size_t *count) {
    const Member members[] = {{key, 0, is_real}, {0}};
    return read_columns(call, dict, members, is_real ? sizeof(double) : sizeof(uint32_t), count);
}

/* A value's bytes as `count` items. They are only copied if they do not lie where a double may. */
static const void *unpacked(Call *call, Tcl_Obj *value, size_t size, size_t *count) {
    Tcl_Size length = 0;
    const unsigned char *bytes = Tcl_GetByteArrayFromObj(value, &length);
    *count = bytes ? (size_t)length / size : 0;
    if (bytes && (uintptr_t)bytes % sizeof(double) == 0) return bytes;
    void *copy = allocate(call, *count, size);
    return copy && bytes ? memcpy(copy, bytes, *count * size) : copy;
}

/* Copies any `points` of a dict to the x and y of some structs. `x` is the first one's. */
static int read_points(Call *call, Tcl_Obj *dict, const double *x, size_t size, size_t count) {
    size_t given = 0;
    const double *points = get(dict, "points") ? unpacked(call, get(dict, "points"), 2 * sizeof *x, &given) : x;
    for (size_t i = 0; points && i < given && i < count; i++) memcpy((char *)x + i * size, points + 2 * i, 2 * sizeof *x);
    return !points;
}

static int read_pin_limits(Call *call, Tcl_Obj *columns, lt_pin *pins, size_t pin_count) {
    size_t count;
    const PinLimits *all = read_columns(call, columns, pin_limit_members, sizeof *all, &count);
    for (size_t i = 0; all && i < count; i++) {
        if (all[i].pin >= pin_count) return fail(call, "SHELL", Tcl_NewStringObj("a limit is on no pin", -1));
        lt_pin *pin = pins + all[i].pin;
        pin->max_slew = all[i].max_slew, pin->max_load = all[i].max_load, pin->max_fanout = all[i].max_fanout;
    }
    return !all;
}

/* Runs a command, and holds its result as call->answer. */
static int ask(Call *call, int count, Tcl_Obj *const words[]) {
    if (Tcl_EvalObjEx(call->interp, Tcl_NewListObj(count, words), TCL_EVAL_GLOBAL) != TCL_OK) return TCL_ERROR;
    hold(&call->answer, Tcl_GetObjResult(call->interp));
    Tcl_ResetResult(call->interp);
    return TCL_OK;
}

static int set_placement(Call *call, Tcl_Obj *dict, lt_design *design) {
    lt_placement own = {0};
    size_t count;
    const lt_padding *paddings = read_columns(call, get(dict, "paddings"), padding_members, sizeof *paddings, &count);
    return !paddings || check(call, lt_design_set_paddings(call->engine.solver, design, paddings, count)) ||
           !(own.rows = read_columns(call, get(dict, "rows"), row_members, sizeof *own.rows, &own.row_count)) ||
           !(own.footprints = read_columns(call, get(dict, "footprints"), footprint_members, sizeof *own.footprints, &own.footprint_count)) ||
           !(own.places = read_columns(call, get(dict, "places"), place_members, sizeof *own.places, &own.place_count)) ||
           read_points(call, get(dict, "places"), &own.places->x, sizeof *own.places, own.place_count) ||
           !(own.obstacles = read_columns(call, get(dict, "obstacles"), box_members, sizeof *own.obstacles, &own.obstacle_count)) ||
           read_record(call, dict, placement_members, &own) ||
           check(call, lt_design_set_placement(call->engine.solver, design, &own));
}

static int set_corners(Call *call, Tcl_Obj *dict, lt_design *design) {
    lt_corners own = {0};
    return read_masters(call, dict, &own.fast_masters, &own.fast_master_count) || read_record(call, dict, corner_members, &own) ||
           check(call, lt_design_set_corners(call->engine.solver, design, &own));
}

static int set_rewrites(Call *call, Tcl_Obj *dict, uint32_t kinds, lt_design *design) {
    Tcl_Obj **masters;
    size_t count;
    uint64_t *functions = elements(call, get(dict, "masters"), &masters, &count, sizeof *functions);
    for (size_t i = 0; functions && i < count; i++) {
        Tcl_WideInt own = 0;
        if (get(masters[i], "function") && Tcl_GetWideIntFromObj(call->interp, get(masters[i], "function"), &own)) return TCL_ERROR;
        functions[i] = (uint64_t)own;
    }
    return !functions || check(call, lt_design_set_rewrites(call->engine.solver, design, functions, count, kinds));
}

static int start(Call *call, Tcl_Obj *dict, Settings *settings, lt_design **design) {
    lt_solver *solver = call->engine.solver;
    lt_netlist own = {0};
    lt_cost cost = {0};
    lt_margins margins = {0};
    const lt_detail *details;
    lt_pin *pins;
    size_t count;
    if (read_record(call, dict, setting_members, settings)) return TCL_ERROR;
    call->design.flags |= settings->flags;
    return !(own.instances = read_columns(call, get(dict, "instances"), instance_members, sizeof *own.instances, &own.instance_count)) ||
           !(own.pins = pins = read_pin_table(call, get(get(dict, "pins"), "table"), &own.pin_count)) ||
           fill_columns(call, get(dict, "pins"), pin_members, pins, sizeof *pins, own.pin_count) ||
           read_pin_limits(call, get(get(dict, "pins"), "limits"), pins, own.pin_count) ||
           read_points(call, get(dict, "pins"), &own.pins->x, sizeof *own.pins, settings->pin_count = own.pin_count) ||
           !(own.nets = column(call, dict, "net_flags", 0, &own.net_count)) ||
           read_masters(call, dict, &own.masters, &own.master_count) || read_record(call, dict, limit_members, &own) ||
           read_details(call, dict, &details, &count) || read_record(call, get(dict, "cost"), cost_members, &cost) ||
           check(call, lt_design_new(solver, &own, &call->design, design)) ||
           check(call, lt_design_set_details(solver, *design, details, count)) ||
           check(call, lt_design_set_cost(solver, *design, &cost)) ||
           check(call, lt_design_set_threads(solver, *design, settings->threads)) ||
           check(call, lt_design_set_wires(solver, *design, settings->wire_margin, settings->via_resistance)) ||
           read_record(call, get(dict, "margins"), margin_members, &margins) ||
           check(call, lt_design_set_margins(solver, *design, &margins)) ||
           (settings->rewrites && set_rewrites(call, dict, settings->rewrites, *design)) ||
           (get(dict, "corners") && set_corners(call, get(dict, "corners"), *design)) ||
           (get(dict, "placement") && set_placement(call, get(dict, "placement"), *design));
}

/* The host and the library take turns, and what one has freed is in pieces that the other cannot use. */
static void return_free_memory(size_t pin_count) {
#ifdef __GLIBC__
    if (pin_count >= LARGE_DESIGN_PINS) malloc_trim(0);
#else
    (void)pin_count;
#endif
}

/* The timing has `pins` as their structs' bytes, `broken_nets`, `critical_delay`, and where
 * there are any, `activities`, `segments`, `endpoints`, and `arrivals` as bytes. */
static int step(Call *call, Tcl_Obj *timing, lt_design *design, double deadline) {
    lt_solver *solver = call->engine.solver;
    size_t count, pin_count;
    const void *values;
    double delay;
    if (get(timing, "activities") && (!(values = column(call, timing, "activities", 1, &count)) ||
                                      check(call, lt_design_set_activities(solver, design, values, count))))
        return TCL_ERROR;
    if (get(timing, "arrivals") &&
        (!(values = unpacked(call, get(timing, "arrivals"), sizeof(double), &count)) ||
         check(call, lt_design_set_arrivals(solver, design, values, count))))
        return TCL_ERROR;
    release_blocks(call);
    if (get(timing, "segments") && (!(values = read_columns(call, get(timing, "segments"), segment_members, sizeof(lt_segment), &count)) ||
                                    check(call, lt_design_set_routes(solver, design, values, count))))
        return TCL_ERROR;
    if (get(timing, "endpoints") && (!(values = read_columns(call, get(timing, "endpoints"), endpoint_members, sizeof(lt_endpoint), &count)) ||
                                     check(call, lt_design_set_endpoints(solver, design, values, count))))
        return TCL_ERROR;
    Tcl_Obj *packed = get(timing, "pins"), *critical = get(timing, "critical_delay");
    if (!packed || !critical) return fail(call, "SHELL", Tcl_NewStringObj("the timing is malformed", -1));
    const lt_pin_timing *pins = unpacked(call, packed, sizeof *pins, &pin_count);
    if (!pins || !(values = column(call, timing, "broken_nets", 0, &count)) || read_number(call, "critical_delay", critical, &delay))
        return TCL_ERROR;
    hold(&call->answer, packed);
    return_free_memory(pin_count);
    /* The limit is on the whole run. Once it is up, a pass gets the least time that is not 0. */
    double left = deadline - seconds_now();
    int code = check(call, lt_solver_set_time_limit(solver, deadline == 0 ? 0 : left > 1e-9 ? left : 1e-9)) ||
               check(call, lt_design_step(solver, design, pins, pin_count, values, count, delay));
    release_blocks(call);
    hold(&call->answer, NULL);
    return_free_memory(pin_count);
    return code || call->cancel_code != TCL_OK;
}

/* The command gets the trace once, even if that is empty, and the edits in runs, each as the fields of an lt_edit. */
static int edit(Call *call, Tcl_Obj *command, size_t at_once, const lt_design *design) {
    static const char *const kinds[] = {"", "remove_cell", "add_net", "connect", "add_cell", "remove_net", "resize", "move", "rewrite", "attach"};
    size_t count = lt_design_edit_count(design), done = 0;
    lt_edit *edits = allocate(call, count, sizeof *edits);
    int code = !edits || check(call, lt_design_edits(design, edits, count));
    for (int is_first = 1; code == TCL_OK && (is_first || done < count); is_first = 0) {
        const char *trace = is_first ? lt_design_trace(design) : "";
        Tcl_Obj *list = Tcl_NewObj();
        for (size_t end = done + at_once; done < count && done < end; done++) {
            const lt_edit *e = edits + done;
            const double values[] = {e->instance, e->master, e->pin, e->net, e->output_net, e->x, e->y};
            Tcl_ListObjAppendElement(NULL, list, Tcl_NewStringObj(kinds[e->kind], -1));
            for (size_t i = 0; i < COUNT(values); i++) Tcl_ListObjAppendElement(NULL, list, number(values[i]));
        }
        Tcl_Obj *words[] = {command, list, Tcl_NewStringObj(trace, -1), number((double)count)};
        code = ask(call, COUNT(words), words);
    }
    return code;
}

static Tcl_Obj *summary_dict(const lt_summary *summary, const lt_power *power) {
    Tcl_Obj *dict = record_dict(power_members, power);
    put(dict, "trees", number((double)summary->trees));
    put(dict, "changed", number((double)summary->changed));
    put(dict, "resized", number((double)summary->resized));
    put(dict, "cells", number((double)summary->cells));
    put(dict, "area", number(summary->area));
    put(dict, "slew", number((double)summary->broken_slews));
    put(dict, "capacitance", number((double)summary->broken_loads));
    put(dict, "fanout", number((double)summary->broken_fanouts));
    return dict;
}

static int report(Call *call, const lt_design *design) {
    static const char *const kinds[] = {"", "setup", "hold", "limit", "out_of_reach", "undone", "no_room"};
    static const char *const reasons[] = {"", "conflict", "no_room", "no_cell", "marked", "path", "not_asked", "stopped"};
    static const char *const rewrites[] = {"", "pins", "function", "output", "twin", "fanin"};
    lt_summary summaries[2];
    lt_power powers[2];
    lt_unfixable worst[MOST_UNFIXABLE];
    size_t count, problem_count = lt_design_problem_count(design);
    lt_problem *problems = allocate(call, problem_count, sizeof *problems);
    uint32_t *causes = problems ? allocate(call, problem_count, sizeof *causes) : NULL;
    if (!causes || check(call, lt_design_causes(design, causes, problem_count)) || check(call, lt_design_problems(design, problems, problem_count)) ||
        check(call, lt_design_summary(design, summaries, summaries + 1)) ||
        check(call, lt_design_power(design, powers, powers + 1)) ||
        check(call, lt_design_unfixable(design, worst, COUNT(worst), &count)))
        return TCL_ERROR;
    Tcl_Obj *result = Tcl_NewDictObj(), *unfixable = Tcl_NewObj(), *wrong = Tcl_NewObj(), *rewritten = Tcl_NewDictObj();
    for (uint32_t kind = 1; kind < COUNT(rewrites); kind++) put(rewritten, rewrites[kind], number((double)lt_design_rewritten(design, kind)));
    for (size_t i = 0; i < count; i++) Tcl_ListObjAppendElement(NULL, unfixable, record_dict(unfixable_members, worst + i));
    for (size_t i = 0; i < problem_count; i++) {
        Tcl_ListObjAppendElement(NULL, wrong, Tcl_NewStringObj(kinds[problems[i].kind], -1));
        Tcl_ListObjAppendElement(NULL, wrong, number(problems[i].pin));
        Tcl_ListObjAppendElement(NULL, wrong, Tcl_NewStringObj(reasons[causes[i]], -1));
    }
    put(result, "before", summary_dict(summaries, powers));
    put(result, "after", summary_dict(summaries + 1, powers + 1));
    put(result, "outcome", outcome(lt_design_outcome(design)));
    put(result, "goal_met", number(lt_design_goal_met(design)));
    put(result, "unfixable", unfixable);
    put(result, "problems", wrong);
    put(result, "rewritten", rewritten);
    Tcl_SetObjResult(call->interp, result);
    return TCL_OK;
}

int optimize_design(Call *call, Tcl_Obj *const operand[]) {
    lt_design *design = NULL;
    Settings settings = {.edits_at_once = 1};
    double deadline = call->time_limit > 0 ? seconds_now() + call->time_limit : 0;
    int code = ask(call, 1, operand + DESCRIBE_COMMAND) || start(call, call->answer, &settings, &design);
    while (code == TCL_OK && !lt_design_finished(design)) {
        release_blocks(call);
        hold(&call->answer, NULL);
        return_free_memory(settings.pin_count);
        code = ask(call, 1, operand + TIME_COMMAND) || step(call, call->answer, design, deadline) ||
               edit(call, operand[EDIT_COMMAND], settings.edits_at_once, design);
    }
    if (code == TCL_OK) code = report(call, design);
    lt_free(design);
    return_free_memory(settings.pin_count);
    return code;
}
