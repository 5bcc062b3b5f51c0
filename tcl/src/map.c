/* Two ways for the scripts to call a command of the host, without a command for each handle.
 *
 * lt::Call command ?word ...?: calls it once.
 *
 * lt::Map command columns ?word ...?: calls it once for each row of the columns, with the words
 * after each row's, and gives the results. A row that starts with an empty word or with NULL is
 * passed over, and gives that word. */
#include <string.h>

#include "package.h"

enum { MOST_WORDS = 8, RECENT = 509, HASHED_BYTES = 12 };

/* An equal value that was given lately, or else this one. Most answers are one of a few. */
static Tcl_Obj *shared(Tcl_Obj *recent[], Tcl_Obj *value) {
    const char *type = value->typePtr ? value->typePtr->name : "";
    if (!value->bytes && (!strcmp(type, "list") || !strcmp(type, "double"))) return value;
    const char *text = Tcl_GetString(value);
    unsigned slot = 0;
    for (int i = 0; i < HASHED_BYTES && text[i]; i++) slot = 31 * slot + (unsigned char)text[i];
    Tcl_Obj **known = &recent[slot % RECENT];
    if (!*known || strcmp(Tcl_GetString(*known), text)) *known = value;
    return *known;
}

static int call_rows(const HostCommand *command, Tcl_Obj **words, int count, Tcl_Obj **columns[], int width, Tcl_Size rows,
                     Tcl_Obj *results) {
    Tcl_Obj *recent[RECENT] = {NULL};
    for (Tcl_Size row = 0; row < rows; row++) {
        for (int i = 0; i < width; i++) words[1 + i] = columns[i][row];
        Tcl_Obj *result = is_null(words[1]) ? words[1] : call_host(command, count, words);
        if (!result) return TCL_ERROR;
        Tcl_ListObjAppendElement(NULL, results, result == words[1] ? result : shared(recent, result));
    }
    return TCL_OK;
}

int map_command(void *callee, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    Tcl_Obj *words[MOST_WORDS] = {NULL}, *copies[MOST_WORDS] = {NULL}, **given, **columns[MOST_WORDS], *results = NULL;
    Tcl_Size width, rows = 0, length;
    if (objc < 3 || Tcl_ListObjGetElements(interp, objv[2], &width, &given) || !width || width + objc - 2 > MOST_WORDS) {
        Tcl_WrongNumArgs(interp, 1, objv, "command columns ?word ...?");
        return TCL_ERROR;
    }
    int code = TCL_OK;
    /* Copies, since a script that is called could turn the lists into something else. */
    for (Tcl_Size i = 0; i < width && code == TCL_OK; i++) {
        hold(&copies[i], Tcl_DuplicateObj(given[i]));
        code = Tcl_ListObjGetElements(interp, copies[i], &length, &columns[i]);
        rows = i == 0 || length < rows ? length : rows;
    }
    words[0] = objv[1];
    for (int i = 3; i < objc; i++) words[width + i - 2] = objv[i];
    hold(&results, Tcl_NewObj());
    HostCommand command = find_host_command(interp, callee, objv[1]);
    if (code == TCL_OK) code = call_rows(&command, words, (int)width + objc - 2, columns, (int)width, rows, results);
    if (code == TCL_OK) Tcl_SetObjResult(interp, results);
    hold(&results, NULL);
    for (Tcl_Size i = 0; i < width; i++) hold(&copies[i], NULL);
    return code;
}

int call_command(void *callee, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    if (objc < 2) {
        Tcl_WrongNumArgs(interp, 1, objv, "command ?word ...?");
        return TCL_ERROR;
    }
    HostCommand command = find_host_command(interp, callee, objv[1]);
    Tcl_Obj *result = call_host(&command, objc - 1, objv + 1);
    if (!result) return TCL_ERROR;
    Tcl_SetObjResult(interp, result);
    /* A long list must not live on there. */
    if (command.procedure) Tcl_ResetResult(command.private_interp);
    return TCL_OK;
}
