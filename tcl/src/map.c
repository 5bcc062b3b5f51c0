/* lt::Map command columns ?word ...?: calls a command of the host once for each row of the columns,
 * with the words after each row's, and gives the results. A row that starts with an empty word or
 * with NULL is passed over, and gives that word. With no columns there is one row.
 *
 * SWIG makes a Tcl command for every handle that it returns, unless there is one, and never deletes
 * it. For the pins of a design, those take more time and memory than the design. So a command that
 * is written in C is called with an interpreter of its own, in which every handle seems to have
 * its command already. Its handles still work as arguments. */
#include <string.h>

#include "package.h"

enum { MOST_WORDS = 8, RECENT = 509, HASHED_BYTES = 12 };

/* Tcl_AddInterpResolvers is in no public header, but has this place in the table of stubs of every
 * version since 8.1, and a place never changes its meaning. */
enum { ADD_RESOLVERS_SLOT = 111 };
typedef int Resolver(Tcl_Interp *, const char *, void *, int, Tcl_Command *);
typedef void AddResolvers(Tcl_Interp *, const char *, Resolver *, void *, void *);
extern const struct {
    int magic;
    void *hooks;
    AddResolvers *slots[ADD_RESOLVERS_SLOT + 1];
} *tclIntStubsPtr;

typedef struct {
    Tcl_Interp *interp;
    Tcl_Obj **words;      /* of the row, up to a NULL */
    Tcl_Command stand_in; /* the command of every handle */
    void *record[16];     /* its client data */
} Callee;

static int do_nothing(void *data, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    (void)data, (void)interp, (void)objc, (void)objv;
    return TCL_OK;
}

/* From version 4.1 on, SWIG takes the client data of the command that it finds for a record of its
 * own, asserts that its pointer is the handle's or null, and sets it. So the record is blank each
 * time. It also looks for the command of an argument, and then must find none. */
static int resolve_handle(Tcl_Interp *interp, const char *name, void *scope, int flags, Tcl_Command *found) {
    Callee *callee = Tcl_GetAssocData(interp, "leaftime", NULL);
    (void)scope, (void)flags;
    if (!callee || *name != '_') return TCL_CONTINUE;
    for (Tcl_Obj **word = callee->words; word && *word; word++)
        if (strstr(Tcl_GetString(*word), name)) return TCL_ERROR;
    memset(callee->record, 0, sizeof callee->record);
    *found = callee->stand_in;
    return TCL_OK;
}

static Tcl_Interp *start_call(Callee *callee, Tcl_Obj **words) {
    callee->words = words;
    if (!callee->interp) {
        Tcl_SetAssocData(callee->interp = Tcl_CreateInterp(), "leaftime", NULL, callee);
        callee->stand_in = Tcl_CreateObjCommand(callee->interp, "handle", do_nothing, callee->record, NULL);
        if (tclIntStubsPtr) tclIntStubsPtr->slots[ADD_RESOLVERS_SLOT](callee->interp, "leaftime", resolve_handle, NULL, NULL);
    }
    return callee->interp;
}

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

static int call_rows(Tcl_Interp *interp, Tcl_Interp *callee, Tcl_Obj **words, int count, Tcl_Obj **columns[],
                     int width, Tcl_Size rows, Tcl_Obj *results) {
    Tcl_CmdInfo info;
    Tcl_Obj *recent[RECENT] = {NULL};
    int native = Tcl_GetCommandInfo(interp, Tcl_GetString(words[0]), &info) && info.isNativeObjectProc == 1 &&
                 info.objProc && !info.objClientData;
    int code = TCL_OK;
    for (Tcl_Size row = 0; row < rows && code == TCL_OK; row++) {
        for (int i = 0; i < width; i++) words[1 + i] = columns[i][row];
        const char *first = width ? Tcl_GetString(words[1]) : "any";
        if (!*first || !strcmp(first, "NULL")) {
            Tcl_ListObjAppendElement(NULL, results, words[1]);
            continue;
        }
        if (native) Tcl_ResetResult(callee);
        code = native ? info.objProc(NULL, callee, count, words) : Tcl_EvalObjv(interp, count, words, TCL_EVAL_GLOBAL);
        if (code == TCL_OK) Tcl_ListObjAppendElement(NULL, results, shared(recent, Tcl_GetObjResult(native ? callee : interp)));
        else if (native) Tcl_SetObjResult(interp, Tcl_GetObjResult(callee));
    }
    Tcl_ResetResult(callee);
    return code;
}

static void delete_callee(void *data) {
    Callee *callee = data;
    if (callee->interp) {
        Tcl_DeleteAssocData(callee->interp, "leaftime");
        Tcl_DeleteInterp(callee->interp);
    }
    Tcl_Free(data);
}

static int map_command(void *data, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    Tcl_Obj *words[MOST_WORDS + 1] = {NULL}, *copies[MOST_WORDS] = {NULL}, **given, **columns[MOST_WORDS], *results = NULL;
    Tcl_Size width, rows = 1, length;
    if (objc < 3 || Tcl_ListObjGetElements(interp, objv[2], &width, &given) || width + objc - 2 > MOST_WORDS) {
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
    if (code == TCL_OK) code = call_rows(interp, start_call(data, words), words, (int)width + objc - 2, columns, (int)width, rows, results);
    if (code == TCL_OK) Tcl_SetObjResult(interp, results);
    start_call(data, NULL);
    hold(&results, NULL);
    for (Tcl_Size i = 0; i < width; i++) hold(&copies[i], NULL);
    return code;
}

void create_map_command(Tcl_Interp *interp) {
    Callee *callee = (Callee *)Tcl_Alloc(sizeof *callee);
    *callee = (Callee){NULL, NULL, NULL, {NULL}};
    Tcl_CreateObjCommand(interp, "::lt::Map", map_command, callee, delete_callee);
}
