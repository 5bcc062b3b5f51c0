/* Calls the commands of the host from C.
 *
 * SWIG makes a Tcl command for every handle that it returns, unless there is one, and never deletes
 * it. For the pins of a design, those take more time and memory than the design. So a command that
 * is written in C is called with an interpreter of its own, in which every handle seems to have
 * its command already. Its handles still work as arguments.
 *
 * That leans on private parts of Tcl and SWIG. With LEAFTIME_PLAIN=1, Tcl makes every call. */
#include <string.h>

#include "package.h"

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

struct Callee {
    Tcl_Interp *interp;
    Tcl_Obj *const *words; /* of the call in progress */
    int count;
    int is_plain;
    int users;            /* the commands that share it */
    Tcl_Command stand_in; /* the command of every handle */
    void *record[16];     /* its client data */
};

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
    for (int i = 1; i < callee->count; i++)
        if (strstr(Tcl_GetString(callee->words[i]), name)) return TCL_ERROR;
    memset(callee->record, 0, sizeof callee->record);
    *found = callee->stand_in;
    return TCL_OK;
}

static Tcl_Interp *private_interp(Callee *callee) {
    if (!callee->interp) {
        Tcl_SetAssocData(callee->interp = Tcl_CreateInterp(), "leaftime", NULL, callee);
        callee->stand_in = Tcl_CreateObjCommand(callee->interp, "handle", do_nothing, callee->record, NULL);
        if (tclIntStubsPtr) tclIntStubsPtr->slots[ADD_RESOLVERS_SLOT](callee->interp, "leaftime", resolve_handle, NULL, NULL);
    }
    return callee->interp;
}

HostCommand find_host_command(Tcl_Interp *interp, Callee *callee, Tcl_Obj *name) {
    if (callee->is_plain) return (HostCommand){interp, NULL, callee, NULL};
    Tcl_CmdInfo info;
    int native = Tcl_GetCommandInfoFromToken(Tcl_GetCommandFromObj(interp, name), &info) && info.isNativeObjectProc == 1 &&
                 !info.objClientData;
    return (HostCommand){interp, private_interp(callee), callee, native ? info.objProc : NULL};
}

Tcl_Obj *call_host(const HostCommand *command, int count, Tcl_Obj *const words[]) {
    if (!command->procedure)
        return Tcl_EvalObjv(command->interp, count, words, TCL_EVAL_GLOBAL) ? NULL : Tcl_GetObjResult(command->interp);
    Callee *callee = command->callee;
    callee->words = words, callee->count = count;
    Tcl_ResetResult(callee->interp);
    int code = command->procedure(NULL, callee->interp, count, words);
    callee->count = 0;
    Tcl_Obj *result = Tcl_GetObjResult(callee->interp);
    if (code == TCL_OK) return result;
    Tcl_SetObjResult(command->interp, result);
    return NULL;
}

int is_null(Tcl_Obj *handle) {
    const char *text = Tcl_GetString(handle);
    return !*text || (*text == 'N' && !strcmp(text, "NULL"));
}

static void release_callee(void *data) {
    Callee *callee = data;
    if (--callee->users > 0) return;
    if (callee->interp) {
        Tcl_DeleteAssocData(callee->interp, "leaftime");
        Tcl_DeleteInterp(callee->interp);
    }
    Tcl_Free(data);
}

void create_host_commands(Tcl_Interp *interp) {
    static const struct {
        const char *name;
        Tcl_ObjCmdProc *procedure;
    } commands[] = {{"::lt::Call", call_command}, {"::lt::Map", map_command}, {"::lt::Paths", paths_command}};
    Callee *callee = (Callee *)Tcl_Alloc(sizeof *callee);
    const char *plain = Tcl_GetVar2(interp, "env", "LEAFTIME_PLAIN", TCL_GLOBAL_ONLY);
    *callee = (Callee){.is_plain = plain && !strcmp(plain, "1"), .users = COUNT(commands)};
    for (size_t i = 0; i < COUNT(commands); i++) Tcl_CreateObjCommand(interp, commands[i].name, commands[i].procedure, callee, release_callee);
}
