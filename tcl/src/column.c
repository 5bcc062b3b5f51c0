/* lt::Column name ?items?: makes a command that holds a list of strings, and gives its name.
 *
 *   $column add item ...     $column at index       $column numbers items
 *   $column size             $column range first count
 *
 * `numbers` gives each item's index, and adds those that are new. What is out of range is empty.
 *
 * In a Tcl list a name takes about 150 bytes, which Tcl never gives back. Here it takes its length
 * and 8 more, until the command is deleted. */
#include <stdlib.h>
#include <string.h>

#include "package.h"

typedef struct {
    char *text;    /* the items, each with its zero */
    size_t *starts; /* where each is in the text */
    size_t count, length, text_room, start_room;
    /* A hash table of the first `hashed` items, each as its index plus 1. At most half is in use. */
    uint32_t *slots;
    size_t slot_count, hashed;
} Column;

/* The array with room for `needed` items, or NULL. */
static void *with_room(void *array, size_t *room, size_t needed, size_t size) {
    if (needed <= *room) return array;
    void *grown = realloc(array, 2 * needed * size);
    if (grown) *room = 2 * needed;
    return grown;
}

static int add(Column *column, const char *item) {
    size_t length = strlen(item) + 1;
    char *text = with_room(column->text, &column->text_room, column->length + length, 1);
    if (text) column->text = text;
    size_t *starts = text ? with_room(column->starts, &column->start_room, column->count + 1, sizeof *starts) : NULL;
    if (!starts) return 0;
    (column->starts = starts)[column->count++] = column->length;
    memcpy(text + column->length, item, length);
    column->length += length;
    return 1;
}

static const char *item_at(const Column *column, Tcl_WideInt index) {
    return index >= 0 && (size_t)index < column->count ? column->text + column->starts[index] : "";
}

/* The slot that has an item, or else the empty one that it would get. The hash is FNV-1a. */
static uint32_t *slot_of(const Column *column, const char *item) {
    uint32_t hash = 2166136261u;
    for (const char *next = item; *next; next++) hash = (hash ^ (unsigned char)*next) * 16777619u;
    for (;; hash++) {
        uint32_t *slot = column->slots + hash % column->slot_count;
        if (!*slot || !strcmp(item_at(column, *slot - 1), item)) return slot;
    }
}

/* An item's index, or -1 if memory runs out. */
static Tcl_WideInt number_of(Column *column, const char *item) {
    if (column->slot_count < 2 * (column->count + 1)) {
        size_t count = 4 * column->count + 7;
        uint32_t *slots = calloc(count, sizeof *slots);
        if (!slots) return -1;
        free(column->slots);
        column->slots = slots, column->slot_count = count, column->hashed = 0;
    }
    for (; column->hashed < column->count; column->hashed++)
        *slot_of(column, item_at(column, (Tcl_WideInt)column->hashed)) = (uint32_t)column->hashed + 1;
    uint32_t found = *slot_of(column, item);
    return found ? (Tcl_WideInt)found - 1 : add(column, item) ? (Tcl_WideInt)column->count - 1 : -1;
}

static int out_of_memory(Tcl_Interp *interp) {
    return fail(&(Call){.interp = interp}, "MEMORY", Tcl_NewStringObj("out of memory", -1));
}

static int add_all(Tcl_Interp *interp, Column *column, Tcl_Size count, Tcl_Obj *const items[]) {
    for (Tcl_Size i = 0; i < count; i++)
        if (!add(column, Tcl_GetString(items[i]))) return out_of_memory(interp);
    return TCL_OK;
}

static int column_command(void *data, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    static const char *const names[] = {"size", "at", "range", "numbers", "add", NULL};
    static const int operands[] = {0, 1, 2, 1};
    enum { SIZE, AT, RANGE, NUMBERS, ADD };
    Column *column = data;
    Tcl_WideInt first, count;
    Tcl_Obj **items, *result;
    Tcl_Size length;
    int method;
    if (objc < 2 || Tcl_GetIndexFromObj(interp, objv[1], names, "method", 0, &method) || (method != ADD && objc != 2 + operands[method])) {
        Tcl_WrongNumArgs(interp, 1, objv, "method ?operand ...?");
        return TCL_ERROR;
    }
    switch (method) {
    case SIZE:
        Tcl_SetObjResult(interp, Tcl_NewWideIntObj((Tcl_WideInt)column->count));
        return TCL_OK;
    case AT:
        if (Tcl_GetWideIntFromObj(interp, objv[2], &first)) return TCL_ERROR;
        Tcl_SetObjResult(interp, Tcl_NewStringObj(item_at(column, first), -1));
        return TCL_OK;
    case RANGE:
        if (Tcl_GetWideIntFromObj(interp, objv[2], &first) || Tcl_GetWideIntFromObj(interp, objv[3], &count)) return TCL_ERROR;
        Tcl_SetObjResult(interp, result = Tcl_NewObj());
        for (; count > 0 && (size_t)first < column->count; first++, count--)
            Tcl_ListObjAppendElement(NULL, result, Tcl_NewStringObj(item_at(column, first), -1));
        return TCL_OK;
    case NUMBERS:
        if (Tcl_ListObjGetElements(interp, objv[2], &length, &items)) return TCL_ERROR;
        Tcl_SetObjResult(interp, result = Tcl_NewObj());
        for (Tcl_Size i = 0; i < length; i++) {
            if ((first = number_of(column, Tcl_GetString(items[i]))) < 0) return out_of_memory(interp);
            Tcl_ListObjAppendElement(NULL, result, Tcl_NewWideIntObj(first));
        }
        return TCL_OK;
    default:
        return add_all(interp, column, objc - 2, objv + 2);
    }
}

static void delete_column(void *data) {
    Column *column = data;
    free(column->text);
    free(column->starts);
    free(column->slots);
    free(column);
}

int create_column(void *data, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    Tcl_Obj **items = NULL;
    Tcl_Size count = 0;
    (void)data;
    if (objc < 2 || objc > 3 || (objc == 3 && Tcl_ListObjGetElements(interp, objv[2], &count, &items))) {
        Tcl_WrongNumArgs(interp, 1, objv, "name ?items?");
        return TCL_ERROR;
    }
    Column *column = calloc(1, sizeof *column);
    if (!column) return out_of_memory(interp);
    Tcl_Obj *name = Tcl_ObjPrintf("::lt::columns::%s", Tcl_GetString(objv[1]));
    Tcl_CreateObjCommand(interp, Tcl_GetString(name), column_command, column, delete_column);
    Tcl_SetObjResult(interp, name);
    return add_all(interp, column, count, items);
}
