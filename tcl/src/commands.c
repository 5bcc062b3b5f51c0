/* The lt:: commands, and the package's entry point. */
#include <string.h>

#include "package.h"

/* The scripts of tcl/lib, which the Makefile turns into bytes. */
static const unsigned char scripts[] = {
#include "scripts.inc"
    0};

static int solve(Call *call, Tcl_Obj *const operand[]) {
    double *required;
    size_t n;
    lt_tree *tree = NULL;
    int code = read_times(call, operand[0], &required, &n) ||
               check(call, lt_solve(call->engine.solver, required, n, &tree));
    if (code == TCL_OK) code = return_tree(call, tree, n, 0);
    lt_free(tree);
    return code;
}

static int solve_net(Call *call, Tcl_Obj *const operand[]) {
    lt_net net;
    lt_tree *tree = NULL;
    int code = read_net(call, operand[0], operand[1], 0, &net) ||
               check(call, lt_solve_net(call->engine.solver, &net.driver, net.sinks, net.sink_count, &tree));
    if (code == TCL_OK) code = return_tree(call, tree, net.sink_count, 1);
    lt_free(tree);
    return code;
}

static int score_tree(Call *call, Tcl_Obj *const operand[]) {
    lt_net net;
    lt_node *nodes;
    size_t count;
    lt_tree *tree = NULL;
    int code = read_net(call, operand[0], operand[1], 0, &net) ||
               read_nodes(call, operand[2], net.sinks, &nodes, &count) ||
               check(call, lt_score_tree(call->engine.solver, &net.driver, net.sinks, net.sink_count,
                                         nodes, count, &tree));
    if (code == TCL_OK) code = return_tree(call, tree, net.sink_count, 1);
    lt_free(tree);
    return code;
}

static int buffer_net(Call *call, Tcl_Obj *const operand[]) {
    lt_net net;
    lt_buffering *buffering = NULL;
    int code = read_net(call, operand[0], operand[1], 1, &net) ||
               check(call, lt_buffer(call->engine.solver, &net, &buffering));
    if (code == TCL_OK) code = return_buffering(call, buffering);
    lt_free(buffering);
    return code;
}

static int time_buffered(Call *call, Tcl_Obj *const operand[]) {
    lt_net net;
    lt_buffered_node *nodes;
    size_t count;
    lt_buffering *buffering = NULL;
    int code = read_net(call, operand[0], operand[1], 1, &net) ||
               read_buffered_nodes(call, operand[2], net.sinks, &nodes, &count) ||
               check(call, lt_time_buffered(call->engine.solver, &net, nodes, count, &buffering));
    if (code == TCL_OK) code = return_buffering(call, buffering);
    lt_free(buffering);
    return code;
}

static int fitted_delays(Call *call, Tcl_Obj *const operand[]) {
    double branch, wire;
    (void)operand;
    if (check(call, lt_solver_fitted_delays(call->engine.solver, &branch, &wire))) return TCL_ERROR;
    Tcl_Obj *words[] = {Tcl_NewStringObj("branch_delay", -1), Tcl_NewDoubleObj(branch),
                        Tcl_NewStringObj("wire_delay", -1), Tcl_NewDoubleObj(wire)};
    Tcl_SetObjResult(call->interp, Tcl_NewListObj(COUNT(words), words));
    return TCL_OK;
}

static const struct Command {
    const char *name, *usage;
    int kind, operands;
    int (*run)(Call *, Tcl_Obj *const[]);
} commands[] = {
    {"::lt::solve", "?-option value ...? times", SOLVE, 1, solve},
    {"::lt::solve_net", "?-option value ...? driver sinks", SOLVE_NET, 2, solve_net},
    {"::lt::score_tree", "?-option value ...? driver sinks nodes", SCORE, 3, score_tree},
    {"::lt::buffer_net", "-cells cells ?-option value ...? driver sinks", BUFFER, 2, buffer_net},
    {"::lt::fitted_delays", "-cells cells ?-option value ...?", FIT, 0, fitted_delays},
    {"::lt::time_buffered", "-cells cells ?-option value ...? driver sinks nodes", TIME, 3, time_buffered},
    /* These two are the scripts' own. */
    {"::lt::Masters", "files power", LIBERTY, 2, liberty_masters},
    {"::lt::Optimize", "?-option value ...? describe time edit", DESIGN, 3, optimize_design},
};

/* Each command keeps the solver of its last call, for the sake of its scratch memory. */
typedef struct {
    const struct Command *command;
    Engine idle;
    int users; /* the command itself, and each call in progress */
} Binding;

static void unbind(void *data) {
    Binding *binding = data;
    if (--binding->users > 0) return;
    engine_release(&binding->idle);
    Tcl_Free((char *)binding);
}

/* A -cancel script can do anything, such as call or delete this command. So a call takes the
 * solver away while it runs, and keeps the binding alive. */
static int dispatch(void *data, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    Binding *binding = data;
    const struct Command *command = binding->command;
    Call call = {.interp = interp, .engine = binding->idle};
    memset(&binding->idle, 0, sizeof binding->idle);
    binding->users++;
    int code = configure(&call, command->kind, objc, objv, command->operands, command->usage);
    if (code == TCL_OK) code = command->run(&call, objv + objc - command->operands);
    Engine nested = binding->idle;
    binding->idle = call.engine;
    call.engine = nested;
    call_end(&call);
    unbind(binding);
    return code;
}

DLLEXPORT int Leaftime_Init(Tcl_Interp *interp) {
    if (!Tcl_InitStubs(interp, TCL_MAJOR_VERSION == 8 ? "8.5" : "9.0", 0)) return TCL_ERROR;
    for (size_t i = 0; i < COUNT(commands); i++) {
        Binding *binding = (Binding *)Tcl_Alloc(sizeof *binding);
        *binding = (Binding){.command = &commands[i], .users = 1};
        Tcl_CreateObjCommand(interp, commands[i].name, dispatch, binding, unbind);
    }
    create_host_commands(interp);
    Tcl_CreateObjCommand(interp, "::lt::Column", create_column, NULL, NULL);
    Tcl_CreateObjCommand(interp, "::lt::PinTable", create_pin_table, NULL, NULL);
    Tcl_CreateObjCommand(interp, "::lt::Scaled", scaled_command, NULL, NULL);
    if (Tcl_EvalEx(interp, (const char *)scripts, -1, TCL_EVAL_GLOBAL)) return TCL_ERROR;
    return Tcl_PkgProvide(interp, "leaftime", PACKAGE_VERSION);
}
