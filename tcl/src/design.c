/* The passes of lt::rebuffer. The scripts of tcl/lib describe the design in flat lists of numbers,
 * in the order of the C structs' fields, and give one command that times it and one that edits it. */
#include "package.h"

enum { MASTERS, INSTANCES, PINS, NETS, LIMITS, TIME_COMMAND, EDIT_COMMAND };
enum { INSTANCE_WORDS = 2, PIN_WORDS = 8, TIMING_WORDS = 4, MOST_UNFIXABLE = 10 };

/* The numbers of a list, and a zeroed array with an item of `size` bytes for each `words` of them. */
static void *records(Call *call, Tcl_Obj *list, size_t words, size_t size, const double **values, size_t *count) {
    if (read_numbers(call, "a value from the shell", list, values, count)) return NULL;
    *count /= words;
    return allocate(call, *count, size);
}

static int read_indices(Call *call, Tcl_Obj *list, const uint32_t **out, size_t *count) {
    const double *values;
    uint32_t *indices = records(call, list, 1, sizeof *indices, &values, count);
    for (size_t i = 0; indices && i < *count; i++) indices[i] = as_index(values[i]);
    *out = indices;
    return indices ? TCL_OK : TCL_ERROR;
}

static int read_netlist(Call *call, Tcl_Obj *const operand[], lt_netlist *netlist) {
    const double *v;
    size_t count;
    lt_instance *instances = records(call, operand[INSTANCES], INSTANCE_WORDS, sizeof *instances, &v, &netlist->instance_count);
    for (size_t i = 0; instances && i < netlist->instance_count; i++, v += INSTANCE_WORDS)
        instances[i] = (lt_instance){as_index(v[0]), as_index(v[1])};
    lt_pin *pins = instances ? records(call, operand[PINS], PIN_WORDS, sizeof *pins, &v, &netlist->pin_count) : NULL;
    for (size_t i = 0; pins && i < netlist->pin_count; i++, v += PIN_WORDS)
        pins[i] = (lt_pin){as_index(v[0]), as_index(v[1]), as_index(v[2]), v[3], v[4], v[5], v[6], v[7]};
    netlist->instances = instances;
    netlist->pins = pins;
    if (!pins || read_indices(call, operand[NETS], &netlist->nets, &netlist->net_count) ||
        read_masters(call, operand[MASTERS], &netlist->masters, &netlist->master_count) ||
        read_numbers(call, "a limit", operand[LIMITS], &v, &count))
        return TCL_ERROR;
    if (count != 3) return fail(call, "SHELL", Tcl_NewStringObj("there must be three limits", -1));
    netlist->max_slew = v[0];
    netlist->max_load = v[1];
    netlist->max_fanout = v[2];
    return TCL_OK;
}

static int run(Call *call, Tcl_Obj *command, Tcl_Obj *argument) {
    Tcl_Obj *words[] = {command, argument};
    int code = Tcl_EvalObjEx(call->interp, Tcl_NewListObj(argument ? 2 : 1, words), TCL_EVAL_GLOBAL);
    return code == TCL_OK ? TCL_OK : TCL_ERROR;
}

/* The command gives {pins broken_nets critical_delay}. */
static int time_and_step(Call *call, Tcl_Obj *command, lt_design *design, double deadline) {
    Tcl_Obj **parts;
    Tcl_Size length;
    const double *v;
    const uint32_t *broken;
    size_t count, broken_count;
    double delay;
    if (run(call, command, NULL)) return TCL_ERROR;
    hold(&call->answer, Tcl_GetObjResult(call->interp));
    if (Tcl_ListObjGetElements(NULL, call->answer, &length, &parts) || length != 3)
        return fail(call, "SHELL", Tcl_NewStringObj("the timing is malformed", -1));
    lt_pin_timing *pins = records(call, parts[0], TIMING_WORDS, sizeof *pins, &v, &count);
    for (size_t i = 0; pins && i < count; i++, v += TIMING_WORDS) pins[i] = (lt_pin_timing){v[0], v[1], v[2], v[3]};
    /* The limit is on the whole run. Once it is up, a pass gets the least time that is not 0. */
    double left = deadline - seconds_now();
    return !pins || read_indices(call, parts[1], &broken, &broken_count) ||
           read_number(call, "critical_delay", parts[2], &delay) ||
           check(call, lt_solver_set_time_limit(call->engine.solver, deadline == 0 ? 0 : left > 1e-9 ? left : 1e-9)) ||
           check(call, lt_design_step(call->engine.solver, design, pins, count, broken, broken_count, delay)) ||
           call->cancel_code != TCL_OK;
}

static int edit(Call *call, Tcl_Obj *command, const lt_design *design) {
    size_t count = lt_design_edit_count(design);
    lt_edit *edits = allocate(call, count, sizeof *edits);
    if (!edits || check(call, lt_design_edits(design, edits, count))) return TCL_ERROR;
    Tcl_Obj *list = Tcl_NewObj();
    for (const lt_edit *e = edits; e < edits + count; e++) {
        const double values[] = {e->kind, e->instance, e->master, e->pin, e->net, e->output_net, e->x, e->y};
        for (size_t i = 0; i < COUNT(values); i++) Tcl_ListObjAppendElement(NULL, list, number(values[i]));
    }
    return run(call, command, list);
}

static Tcl_Obj *summary_dict(const lt_summary *summary) {
    Tcl_Obj *dict = Tcl_NewDictObj();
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
    lt_summary before, after;
    lt_unfixable worst[MOST_UNFIXABLE];
    size_t count;
    if (check(call, lt_design_summary(design, &before, &after)) ||
        check(call, lt_design_unfixable(design, worst, COUNT(worst), &count)))
        return TCL_ERROR;
    Tcl_Obj *result = Tcl_NewDictObj(), *unfixable = Tcl_NewObj();
    for (const lt_unfixable *net = worst; net < worst + count; net++) {
        const double values[] = {net->pin, net->slack, net->bound};
        for (size_t i = 0; i < COUNT(values); i++) Tcl_ListObjAppendElement(NULL, unfixable, number(values[i]));
    }
    put(result, "before", summary_dict(&before));
    put(result, "after", summary_dict(&after));
    put(result, "outcome", outcome(lt_design_outcome(design)));
    put(result, "unfixable", unfixable);
    Tcl_SetObjResult(call->interp, result);
    return TCL_OK;
}

int optimize_design(Call *call, Tcl_Obj *const operand[]) {
    lt_netlist netlist = {0};
    lt_design *design = NULL;
    double deadline = call->time_limit > 0 ? seconds_now() + call->time_limit : 0;
    int code = read_netlist(call, operand, &netlist) ||
               check(call, lt_design_new(call->engine.solver, &netlist, &call->design, &design));
    while (code == TCL_OK && !lt_design_finished(design)) {
        release_blocks(call);
        code = time_and_step(call, operand[TIME_COMMAND], design, deadline) || edit(call, operand[EDIT_COMMAND], design);
    }
    if (code == TCL_OK) code = report(call, design);
    lt_free(design);
    return code;
}
