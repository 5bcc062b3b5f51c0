/* The -option value pairs that come before a command's operands. */
#include <math.h>
#include <string.h>

#include "package.h"

enum {
    K, BRANCH_DELAY, WIRE_DELAY, MARGIN, TARGET, ENGINE, NAMES, EXPLAIN, PROOF, CELLS, WIRE_RESISTANCE,
    WIRE_CAPACITANCE, WORK_LIMIT, TIME_LIMIT, MEMORY_LIMIT, CANCEL, BLOCKAGES, REGION, MAX_SLEW,
    RELAX, RESIZE, OPTION_COUNT
};
enum { TREES = SOLVE | SOLVE_NET | SCORE, SEARCHES = TREES | BUFFER, WITH_CELLS = BUFFER | FIT | TIME };

static const struct {
    const char *name;
    int commands;
} options[OPTION_COUNT] = {
    {"-k", SEARCHES | FIT},
    {"-branch_delay", TREES},
    {"-wire_delay", SOLVE_NET | SCORE},
    {"-margin", SOLVE_NET | BUFFER},
    {"-target", SEARCHES | DESIGN},
    {"-engine", SEARCHES | DESIGN},
    {"-names", SOLVE},
    {"-explain", TREES},
    {"-proof", TREES},
    {"-cells", WITH_CELLS},
    {"-wire_resistance", WITH_CELLS | DESIGN},
    {"-wire_capacitance", WITH_CELLS | DESIGN},
    {"-work_limit", SEARCHES},
    {"-time_limit", SEARCHES | DESIGN},
    {"-memory_limit", SEARCHES},
    {"-cancel", SEARCHES | DESIGN},
    {"-blockages", BUFFER | DESIGN},
    {"-region", BUFFER | DESIGN},
    {"-max_slew", BUFFER | TIME},
    {"-relax", DESIGN},
    {"-resize", DESIGN},
};

/* Abbreviations are refused, since a later option could make one ambiguous. */
static int collect(Call *call, int command, int count, Tcl_Obj *const words[], Tcl_Obj *given[]) {
    for (int word = 0; word < count; word += 2) {
        const char *name = Tcl_GetString(words[word]);
        int option = 0;
        while (option < OPTION_COUNT &&
               !(options[option].commands & command && !strcmp(name, options[option].name)))
            option++;
        if (option < OPTION_COUNT) {
            given[option] = words[word + 1];
            continue;
        }
        Tcl_Obj *message = Tcl_ObjPrintf("bad option \"%s\": must be one of", name);
        for (option = 0; option < OPTION_COUNT; option++)
            if (options[option].commands & command)
                Tcl_AppendPrintfToObj(message, " %s", options[option].name);
        return fail(call, "OPTION", message);
    }
    return TCL_OK;
}

/* A whole number up to `most`. It may be written as 1e9. */
static int whole(Call *call, int option, double value, double most) {
    if (value >= 0 && value <= most && value == (double)(uint64_t)value) return TCL_OK;
    return fail(call, option == K ? "K" : "VALUE",
                Tcl_ObjPrintf("%s is %g, but must be a whole number, 0 or more, in range",
                              options[option].name, value));
}

/* The script is asked whether to stop. An error in it stops the search, and is passed on. It runs
 * inside a procedure of its own, so that its `return` or `break` cannot act on the caller's. */
static int poll_script(void *context) {
    Call *call = context;
    int stop = 0;
    Tcl_Obj *command = Tcl_NewStringObj("::apply {script {uplevel #0 $script}}", -1);
    Tcl_ListObjAppendElement(NULL, command, call->cancel);
    call->cancel_code = Tcl_EvalObjEx(call->interp, command, TCL_EVAL_GLOBAL);
    if (call->cancel_code != TCL_OK && call->cancel_code != TCL_ERROR)
        call->cancel_code = fail(call, "VALUE", Tcl_NewStringObj("the -cancel script must give a boolean", -1));
    if (call->cancel_code == TCL_OK)
        call->cancel_code = Tcl_GetBooleanFromObj(call->interp, Tcl_GetObjResult(call->interp), &stop);
    return stop || call->cancel_code != TCL_OK;
}

/* The same value of -cells, call after call, is only read once. */
static int set_cells(Call *call, Tcl_Obj *list) {
    Engine *engine = &call->engine;
    if (!list) return fail(call, "OPTION", Tcl_NewStringObj("the option -cells is required", -1));
    if (list == engine->cells) return TCL_OK;
    Names names = {NULL, NULL};
    lt_cell *cells;
    double *max_slews;
    size_t count;
    hold(&engine->cells, NULL);
    int code = read_cells(call, list, &cells, &max_slews, &count, &names) ||
               check(call, lt_solver_set_cells(engine->solver, cells, count)) ||
               check(call, lt_solver_set_cell_max_slews(engine->solver, max_slews, count));
    if (code == TCL_OK) {
        hold(&engine->cells, list);
        hold(&engine->cell_names, names.list);
        hold(&engine->cell_indices, names.indices);
    }
    hold(&names.list, NULL);
    hold(&names.indices, NULL);
    return code;
}

/* The same holds for -blockages. */
static int set_floorplan(Call *call, Tcl_Obj *list, Tcl_Obj *region) {
    Engine *engine = &call->engine;
    lt_rectangle inside, *blockages = NULL;
    Tcl_Obj **items;
    size_t count = 0;
    if (region && read_rectangle(call, region, &inside)) return fail_within(call, "-region", LT_NONE, NULL);
    if (check(call, lt_solver_set_region(engine->solver, region ? &inside : NULL))) return TCL_ERROR;
    if (list == engine->blockages) return TCL_OK;
    if (list && !(blockages = elements(call, list, &items, &count, sizeof *blockages))) return TCL_ERROR;
    for (size_t i = 0; i < count; i++)
        if (read_rectangle(call, items[i], blockages + i)) return fail_within(call, "blockage", i, NULL);
    if (check(call, lt_solver_set_blockages(engine->solver, blockages, count))) return TCL_ERROR;
    hold(&engine->blockages, list);
    return TCL_OK;
}

int configure(Call *call, int command, int objc, Tcl_Obj *const objv[], int operands,
              const char *usage) {
    static const char *const engines[] = {"fast", "paper", "paper_unpruned", "greedy", NULL};
    Tcl_Obj *given[OPTION_COUNT] = {NULL};
    double value[OPTION_COUNT] = {[K] = 6, [TARGET] = INFINITY};
    int engine = LT_ENGINE_FAST;
    if (objc <= operands || (objc - 1 - operands) % 2) {
        Tcl_WrongNumArgs(call->interp, 1, objv, usage);
        return fail(call, "USAGE", Tcl_GetObjResult(call->interp));
    }
    if (collect(call, command, objc - 1 - operands, objv + 1, given)) return TCL_ERROR;
    for (int option = 0; option < OPTION_COUNT; option++) {
        int numeric = option != ENGINE && option != NAMES && option != CELLS && option != CANCEL &&
                      option != PROOF && option != BLOCKAGES && option != REGION;
        if (numeric && given[option] &&
            read_number(call, options[option].name, given[option], &value[option]))
            return TCL_ERROR;
    }
    if (given[ENGINE] &&
        Tcl_GetIndexFromObj(call->interp, given[ENGINE], engines, "engine", TCL_EXACT, &engine))
        return fail(call, "VALUE", Tcl_GetObjResult(call->interp));
    if (given[PROOF] && Tcl_GetBooleanFromObj(call->interp, given[PROOF], &call->proof))
        return fail(call, "VALUE", Tcl_GetObjResult(call->interp));
    if (whole(call, K, value[K], UINT32_MAX) || whole(call, WORK_LIMIT, value[WORK_LIMIT], 1e19) ||
        whole(call, MEMORY_LIMIT, value[MEMORY_LIMIT], (double)(SIZE_MAX / 2)))
        return TCL_ERROR;

    if (!call->engine.solver || call->engine.k != value[K]) {
        engine_release(&call->engine);
        call->engine.k = (uint32_t)value[K];
        if (check(call, lt_solver_new(call->engine.k, &call->engine.solver))) return TCL_ERROR;
    }
    call->cancel = given[CANCEL];
    call->explain = given[EXPLAIN];
    call->names = given[NAMES];
    call->target = given[TARGET] ? value[TARGET] : 0;
    call->max_slew = value[MAX_SLEW];
    call->time_limit = value[TIME_LIMIT];
    call->design = (lt_design_options){(given[TARGET] ? LT_DESIGN_TARGET : 0) | (given[RELAX] ? LT_DESIGN_RELAX : 0) |
                                           (value[RESIZE] != 0 ? LT_DESIGN_RESIZE : 0),
                                       value[TARGET], value[RELAX]};
    /* The solver is reused, so every setting is made, given or not. */
    lt_solver *solver = call->engine.solver;
    double branch_delay = value[given[BRANCH_DELAY] ? BRANCH_DELAY : K];
    return check(call, lt_solver_set_branch_delay(solver, branch_delay)) ||
           check(call, lt_solver_set_wire_delay(solver, value[WIRE_DELAY])) ||
           check(call, lt_solver_set_slack_margin(solver, value[MARGIN])) ||
           check(call, lt_solver_set_slack_target(solver, value[TARGET])) ||
           check(call, lt_solver_set_engine(solver, (uint32_t)engine)) ||
           check(call, lt_solver_set_wire_rc(solver, value[WIRE_RESISTANCE], value[WIRE_CAPACITANCE])) ||
           check(call, lt_solver_set_work_limit(solver, (uint64_t)value[WORK_LIMIT])) ||
           check(call, lt_solver_set_time_limit(solver, value[TIME_LIMIT])) ||
           check(call, lt_solver_set_memory_limit(solver, (size_t)value[MEMORY_LIMIT])) ||
           check(call, lt_solver_set_cancel(solver, call->cancel ? poll_script : NULL, call)) ||
           set_floorplan(call, given[BLOCKAGES], given[REGION]) ||
           (options[CELLS].commands & command && set_cells(call, given[CELLS]));
}
