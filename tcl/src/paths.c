/* lt::Paths pins wanted: reads the timing of some pins from the paths that OpenSTA keeps at them.
 * For each pin, `wanted` has the sum of 1 for its slacks and 2 for its arrival times. It gives two
 * runs of bytes: an lt_pin_timing for each pin, and its latest rising and falling arrival. What is
 * not wanted, or not there, is infinite. The host must have found its required times.
 *
 * To ask for a slack instead would take a walk over all of the timer's tag groups, for each pin.
 * Every path of an edge is looked at, since under a timing exception the latest need not be the worst. */
#include <math.h>
#include <string.h>

#include "package.h"

enum { WANTS_SLACKS = 1, WANTS_ARRIVALS = 2 };
enum { VERTICES, PATHS, NEXT, FINISH, LATEST_PATH, WORST_PATH, SLACK, ARRIVAL, COMMAND_COUNT, RISE = COMMAND_COUNT, FALL, MAX, MIN, WORD_COUNT };
static const char *const texts[WORD_COUNT] = {
    "::sta::Pin_vertices", "::sta::Vertex_path_iterator", "::sta::VertexPathIterator_next", "::sta::VertexPathIterator_finish",
    "::sta::vertex_worst_arrival_path_rf", "::sta::vertex_worst_slack_path", "::sta::Path_slack", "::sta::Path_arrival",
    "rise", "fall", "max", "min"};

typedef struct {
    Tcl_Interp *interp;
    Tcl_Obj *words[WORD_COUNT], *vertex, *iterator, *path;
    HostCommand commands[COMMAND_COUNT];
} Reader;

/* Calls a command with a subject and up to two more words. */
static Tcl_Obj *ask(const Reader *reader, int command, Tcl_Obj *subject, int count, int first, int second) {
    Tcl_Obj *words[] = {reader->words[command], subject, reader->words[first], reader->words[second]};
    return call_host(&reader->commands[command], 2 + count, words);
}

/* Holds the result of a call, which may have failed. */
static int take(Tcl_Obj **slot, Tcl_Obj *result) {
    hold(slot, result);
    return result ? TCL_OK : TCL_ERROR;
}

/* Lowers `value` to what a command says of the path, if there is one. */
static int lower(const Reader *reader, int command, double *value) {
    if (is_null(reader->path)) return TCL_OK;
    double own;
    Tcl_Obj *result = ask(reader, command, reader->path, 0, 0, 0);
    if (!result || Tcl_GetDoubleFromObj(reader->interp, result, &own)) return TCL_ERROR;
    *value = own < *value ? own : *value;
    return TCL_OK;
}

/* After its last path, an iterator gives NULL. */
static int read_setup_slack(Reader *reader, int edge, double *slack) {
    if (take(&reader->iterator, ask(reader, PATHS, reader->vertex, 2, edge, MAX))) return TCL_ERROR;
    int code;
    do code = take(&reader->path, ask(reader, NEXT, reader->iterator, 0, 0, 0)) || lower(reader, SLACK, slack);
    while (code == TCL_OK && !is_null(reader->path));
    if (code == TCL_OK) return !ask(reader, FINISH, reader->iterator, 0, 0, 0);
    Tcl_InterpState failure = Tcl_SaveInterpState(reader->interp, code);
    ask(reader, FINISH, reader->iterator, 0, 0, 0);
    return Tcl_RestoreInterpState(reader->interp, failure);
}

static int read_pin(Reader *reader, Tcl_Obj *pin, int wanted, lt_pin_timing *timing, double arrivals[2]) {
    Tcl_Obj *vertices = ask(reader, VERTICES, pin, 0, 0, 0), *vertex;
    /* A bidirectional pin has two. */
    if (!vertices || Tcl_ListObjIndex(reader->interp, vertices, 0, &vertex)) return TCL_ERROR;
    if (!vertex || is_null(vertex)) return TCL_OK;
    hold(&reader->vertex, vertex);
    for (int edge = 0; edge < 2 && wanted & WANTS_ARRIVALS; edge++)
        if (take(&reader->path, ask(reader, LATEST_PATH, vertex, 2, RISE + edge, MAX)) || lower(reader, ARRIVAL, arrivals + edge))
            return TCL_ERROR;
    return wanted & WANTS_SLACKS &&
           (read_setup_slack(reader, RISE, &timing->rise_slack) || read_setup_slack(reader, FALL, &timing->fall_slack) ||
            take(&reader->path, ask(reader, WORST_PATH, vertex, 1, MIN, 0)) || lower(reader, SLACK, &timing->hold_slack));
}

static int read_pins(Reader *reader, Tcl_Obj *pins, Tcl_Obj *wishes, Tcl_Size count, Tcl_Obj *const runs[2]) {
    unsigned char *timings = Tcl_SetByteArrayLength(runs[0], count * (Tcl_Size)sizeof(lt_pin_timing));
    unsigned char *times = Tcl_SetByteArrayLength(runs[1], count * (Tcl_Size)sizeof(double[2]));
    for (Tcl_Size i = 0; i < count; i++) {
        lt_pin_timing timing = {INFINITY, INFINITY, INFINITY, 0};
        double arrivals[2] = {INFINITY, INFINITY};
        Tcl_Obj *pin, *wish;
        int wanted;
        if (Tcl_ListObjIndex(reader->interp, pins, i, &pin) || Tcl_ListObjIndex(reader->interp, wishes, i, &wish) ||
            Tcl_GetIntFromObj(reader->interp, wish, &wanted) || (wanted && read_pin(reader, pin, wanted, &timing, arrivals)))
            return TCL_ERROR;
        memcpy(timings + (size_t)i * sizeof timing, &timing, sizeof timing);
        memcpy(times + (size_t)i * sizeof arrivals, arrivals, sizeof arrivals);
    }
    return TCL_OK;
}

int paths_command(void *callee, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    Tcl_Size count, wish_count;
    if (objc != 3 || Tcl_ListObjLength(interp, objv[1], &count) || Tcl_ListObjLength(interp, objv[2], &wish_count) || count != wish_count) {
        Tcl_WrongNumArgs(interp, 1, objv, "pins wanted");
        return TCL_ERROR;
    }
    Reader reader = {.interp = interp};
    for (int i = 0; i < WORD_COUNT; i++) hold(&reader.words[i], Tcl_NewStringObj(texts[i], -1));
    for (int i = 0; i < COMMAND_COUNT; i++) reader.commands[i] = find_host_command(interp, callee, reader.words[i]);
    Tcl_Obj *runs[] = {Tcl_NewObj(), Tcl_NewObj()}, *both = NULL;
    hold(&both, Tcl_NewListObj(2, runs));
    int code = read_pins(&reader, objv[1], objv[2], count, runs);
    if (code == TCL_OK) Tcl_SetObjResult(interp, both);
    hold(&both, NULL);
    hold(&reader.vertex, NULL);
    hold(&reader.iterator, NULL);
    hold(&reader.path, NULL);
    for (int i = 0; i < WORD_COUNT; i++) hold(&reader.words[i], NULL);
    return code;
}
