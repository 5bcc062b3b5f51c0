/* lt::Map command columns ?word ...?: calls a command of the host once for each row of the columns,
 * with the words after each row's, and gives the results. A row that starts with an empty word or
 * with NULL is passed over, and gives that word.
 *
 * SWIG makes a Tcl command for every handle that it returns, and never deletes it. For the pins of
 * a design, those take more memory than the design. So a command that is written in C is called
 * with an interpreter of its own, which is thrown away. Its handles still work as arguments. */
#include <string.h>

#include "package.h"

enum { MOST_WORDS = 8, CALLS_PER_INTERPRETER = 8192 };

static int call_rows(Tcl_Interp *interp, Tcl_Obj **words, int count, Tcl_Obj **columns[], int width,
                     Tcl_Size rows, Tcl_Obj *results) {
    Tcl_CmdInfo info;
    Tcl_Interp *callee = NULL;
    int native = Tcl_GetCommandInfo(interp, Tcl_GetString(words[0]), &info) && info.isNativeObjectProc == 1 &&
                 info.objProc && !info.objClientData;
    int code = TCL_OK, calls = 0;
    for (Tcl_Size row = 0; row < rows && code == TCL_OK; row++) {
        for (int i = 0; i < width; i++) words[1 + i] = columns[i][row];
        const char *first = Tcl_GetString(words[1]);
        if (!*first || !strcmp(first, "NULL")) {
            Tcl_ListObjAppendElement(NULL, results, words[1]);
            continue;
        }
        if (native && calls++ % CALLS_PER_INTERPRETER == 0) {
            if (callee) Tcl_DeleteInterp(callee);
            callee = Tcl_CreateInterp();
        }
        if (native) Tcl_ResetResult(callee);
        code = native ? info.objProc(NULL, callee, count, words) : Tcl_EvalObjv(interp, count, words, TCL_EVAL_GLOBAL);
        if (code == TCL_OK) Tcl_ListObjAppendElement(NULL, results, Tcl_GetObjResult(native ? callee : interp));
        else if (native) Tcl_SetObjResult(interp, Tcl_GetObjResult(callee));
    }
    if (callee) Tcl_DeleteInterp(callee);
    return code;
}

int map_command(void *data, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    Tcl_Obj *words[MOST_WORDS], *copies[MOST_WORDS] = {NULL}, **given, **columns[MOST_WORDS], *results = NULL;
    Tcl_Size width, rows = 0, length;
    (void)data;
    if (objc < 3 || Tcl_ListObjGetElements(interp, objv[2], &width, &given) || width < 1 || width + objc - 2 > MOST_WORDS) {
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
    if (code == TCL_OK) code = call_rows(interp, words, (int)width + objc - 2, columns, (int)width, rows, results);
    if (code == TCL_OK) Tcl_SetObjResult(interp, results);
    hold(&results, NULL);
    for (Tcl_Size i = 0; i < width; i++) hold(&copies[i], NULL);
    return code;
}
