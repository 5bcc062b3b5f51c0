/* A command's errors and memory. */
#include <stdio.h>
#include <stdlib.h>

#include "package.h"

/* Tcl's own allocator ends the process when it fails, so arrays come from calloc. */
union Block {
    union Block *next;
    double alignment;
};

int fail(Call *call, const char *code, Tcl_Obj *message) {
    Tcl_SetObjResult(call->interp, message);
    Tcl_SetErrorCode(call->interp, "LEAFTIME", code, (char *)NULL);
    return TCL_ERROR;
}

/* Puts `item index (name): ` before the current error message. */
int fail_within(Call *call, const char *item, size_t index, Tcl_Obj *name) {
    Tcl_Obj *message = Tcl_NewStringObj(item, -1);
    if (index != LT_NONE) Tcl_AppendPrintfToObj(message, " %ld", (long)index);
    if (name) Tcl_AppendStringsToObj(message, " (", Tcl_GetString(name), ")", (char *)NULL);
    Tcl_AppendStringsToObj(message, ": ", Tcl_GetStringResult(call->interp), (char *)NULL);
    Tcl_SetObjResult(call->interp, message);
    return TCL_ERROR;
}

/* Turns a status into an error. The library knows sinks by index, so the name is added here. */
int check(Call *call, lt_status status) {
    static const char *const codes[] = {"OK",    "NULL", "HANDLE", "K",    "VALUE",   "SIZE",
                                        "INDEX", "TREE", "MEMORY", "BUSY", "INTERNAL", "FILE"};
    if (status == LT_OK) return TCL_OK;
    const char *code = (size_t)status < COUNT(codes) ? codes[status] : "INTERNAL";
    const char *text = call->engine.solver ? lt_solver_error(call->engine.solver) : "";
    Tcl_Obj *name = NULL;
    long sink;
    int rest;
    if (call->sinks.indices && sscanf(text, "sink %ld%n", &sink, &rest) == 1)
        Tcl_ListObjIndex(NULL, call->sinks.list, (Tcl_Size)sink, &name);
    if (name)
        return fail(call, code,
                    Tcl_ObjPrintf("sink %ld (%s)%s", sink, Tcl_GetString(name), text + rest));
    return fail(call, code, Tcl_NewStringObj(*text ? text : lt_status_message(status), -1));
}

int out_of_memory(Tcl_Interp *interp) {
    return fail(&(Call){.interp = interp}, "MEMORY", Tcl_NewStringObj("out of memory", -1));
}

/* An array from malloc, with room for `needed` items, or NULL. */
void *with_room(void *array, size_t *room, size_t needed, size_t size) {
    if (needed <= *room) return array;
    void *grown = realloc(array, 2 * needed * size);
    if (grown) *room = 2 * needed;
    return grown;
}

/* Zeroed memory that lasts until call_end, or NULL with an error in the interpreter. */
void *allocate(Call *call, size_t count, size_t size) {
    union Block *block = count < SIZE_MAX / 2 / size ? calloc(1, sizeof *block + count * size) : NULL;
    if (!block) {
        out_of_memory(call->interp);
        return NULL;
    }
    block->next = call->blocks;
    call->blocks = block;
    return block + 1;
}

/* Makes `slot` own a reference to `value`, which may be NULL, in place of its old one. */
void hold(Tcl_Obj **slot, Tcl_Obj *value) {
    if (value) Tcl_IncrRefCount(value);
    if (*slot) Tcl_DecrRefCount(*slot);
    *slot = value;
}

void engine_release(Engine *engine) {
    lt_free(engine->solver);
    engine->solver = NULL;
    hold(&engine->cells, NULL);
    hold(&engine->cell_names, NULL);
    hold(&engine->cell_indices, NULL);
    hold(&engine->blockages, NULL);
}

void release_blocks(Call *call) {
    while (call->blocks) {
        union Block *next = call->blocks->next;
        free(call->blocks);
        call->blocks = next;
    }
}

double seconds_now(void) {
    Tcl_Time now;
    Tcl_GetTime(&now);
    return (double)now.sec + 1e-6 * (double)now.usec;
}

void call_end(Call *call) {
    engine_release(&call->engine);
    hold(&call->sinks.list, NULL);
    hold(&call->sinks.indices, NULL);
    hold(&call->answer, NULL);
    release_blocks(call);
}
