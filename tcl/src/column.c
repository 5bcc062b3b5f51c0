/* lt::Column name ?items?: makes a command that holds a list of strings, and gives its name.
 *
 *   $column add item ...     $column at index       $column numbers items
 *   $column size             $column set index item $column range first count
 *
 * `numbers` gives each item's index, and adds those that are new. What is out of range is empty.
 *
 * In a Tcl list a name takes about 150 bytes, which Tcl never gives back. Here it takes 6 and the
 * length of its *head*: what is left without the *tail* that it shares with the first item. The
 * handles of one type differ in a few digits at their start. */
#include <stdlib.h>
#include <string.h>

#include "package.h"

enum { LONGEST_TAIL = 255 };

typedef struct {
    char *text;       /* for each item: the length of its tail, its head, and a zero */
    uint32_t *starts; /* where each is in the text */
    size_t count, length, text_room, start_room;
    size_t first_length; /* the first item that was added has no tail, and stays at the text's start */
    /* A hash table of the first `hashed` items, each as its index plus 1. At most half is in use. */
    uint32_t *slots;
    size_t slot_count, hashed;
} Column;

typedef struct {
    const char *head;
    size_t head_length, tail_length;
} Item;

static const char *tail_of(const Column *column, size_t length) {
    return column->text + 1 + column->first_length - length;
}

static Item split(const Column *column, const char *text, size_t length) {
    size_t tail = 0;
    while (tail < LONGEST_TAIL && tail < length && tail < column->first_length && text[length - tail - 1] == *tail_of(column, tail + 1)) tail++;
    return (Item){text, length - tail, tail};
}

static Item item_of(const Column *column, Tcl_Obj *value) {
    const char *text = Tcl_GetString(value);
    return split(column, text, strlen(text));
}

static Item item_at(const Column *column, size_t index) {
    const char *start = column->text + column->starts[index];
    return (Item){start + 1, strlen(start + 1), (unsigned char)*start};
}

static Tcl_Obj *object_at(const Column *column, Tcl_WideInt index) {
    Tcl_Obj *value = Tcl_NewObj();
    if (index < 0 || (size_t)index >= column->count) return value;
    Item item = item_at(column, (size_t)index);
    Tcl_SetObjLength(value, (Tcl_Size)(item.head_length + item.tail_length));
    memcpy(value->bytes, item.head, item.head_length);
    memcpy(value->bytes + item.head_length, tail_of(column, item.tail_length), item.tail_length);
    return value;
}

/* Puts an item at an index, which may be the next new one. Gives whether there was memory. */
static int store(Column *column, size_t index, Item item) {
    size_t length = column->length + item.head_length + 2;
    char *text = length < UINT32_MAX ? with_room(column->text, &column->text_room, length, 1) : NULL;
    if (text) column->text = text;
    uint32_t *starts = text ? with_room(column->starts, &column->start_room, index + 1, sizeof *starts) : NULL;
    if (!starts) return 0;
    (column->starts = starts)[index] = (uint32_t)column->length;
    text[column->length] = (char)item.tail_length;
    memcpy(text + column->length + 1, item.head, item.head_length);
    text[(column->length = length) - 1] = 0;
    if (!column->count) column->first_length = item.head_length;
    column->count += index == column->count;
    return 1;
}

/* An item as it would be split now. Only the first is stored in another way. */
static Item key_at(const Column *column, size_t index) {
    return column->starts[index] ? item_at(column, index) : split(column, column->text + 1, column->first_length);
}

/* The slot that has an item, or else the empty one that it would get. The hash is FNV-1a. */
static uint32_t *slot_of(const Column *column, Item item) {
    uint32_t hash = 2166136261u;
    for (size_t i = 0; i < item.head_length; i++) hash = (hash ^ (unsigned char)item.head[i]) * 16777619u;
    for (;; hash++) {
        uint32_t *slot = column->slots + hash % column->slot_count;
        if (!*slot) return slot;
        Item own = key_at(column, *slot - 1);
        if (own.tail_length == item.tail_length && own.head_length == item.head_length && !memcmp(own.head, item.head, own.head_length))
            return slot;
    }
}

/* An item's index, or -1 if memory runs out. */
static Tcl_WideInt number_of(Column *column, Item item) {
    if (column->slot_count < 2 * (column->count + 1)) {
        size_t count = 4 * column->count + 7;
        uint32_t *slots = calloc(count, sizeof *slots);
        if (!slots) return -1;
        free(column->slots);
        column->slots = slots, column->slot_count = count, column->hashed = 0;
    }
    for (; column->hashed < column->count; column->hashed++) *slot_of(column, key_at(column, column->hashed)) = (uint32_t)column->hashed + 1;
    uint32_t found = *slot_of(column, item);
    return found ? (Tcl_WideInt)found - 1 : store(column, column->count, item) ? (Tcl_WideInt)column->count - 1 : -1;
}

static int add_all(Tcl_Interp *interp, Column *column, Tcl_Size count, Tcl_Obj *const items[]) {
    for (Tcl_Size i = 0; i < count; i++)
        if (!store(column, column->count, item_of(column, items[i]))) return out_of_memory(interp);
    return TCL_OK;
}

static int column_command(void *data, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    static const char *const names[] = {"size", "at", "range", "numbers", "set", "add", NULL};
    static const int operands[] = {0, 1, 2, 1, 2};
    enum { SIZE, AT, RANGE, NUMBERS, SET, ADD };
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
        Tcl_SetObjResult(interp, object_at(column, first));
        return TCL_OK;
    case RANGE:
        if (Tcl_GetWideIntFromObj(interp, objv[2], &first) || Tcl_GetWideIntFromObj(interp, objv[3], &count)) return TCL_ERROR;
        Tcl_SetObjResult(interp, result = Tcl_NewObj());
        for (; count > 0 && (size_t)first < column->count; first++, count--)
            Tcl_ListObjAppendElement(NULL, result, object_at(column, first));
        return TCL_OK;
    case NUMBERS:
        if (Tcl_ListObjGetElements(interp, objv[2], &length, &items)) return TCL_ERROR;
        Tcl_SetObjResult(interp, result = Tcl_NewObj());
        for (Tcl_Size i = 0; i < length; i++) {
            if ((first = number_of(column, item_of(column, items[i]))) < 0) return out_of_memory(interp);
            Tcl_ListObjAppendElement(NULL, result, Tcl_NewWideIntObj(first));
        }
        return TCL_OK;
    case SET:
        if (Tcl_GetWideIntFromObj(interp, objv[2], &first)) return TCL_ERROR;
        if (first < 0 || (size_t)first >= column->count) return fail(&(Call){.interp = interp}, "INDEX", Tcl_NewStringObj("there is no such item", -1));
        column->slot_count = 0;
        return store(column, (size_t)first, item_of(column, objv[3])) ? TCL_OK : out_of_memory(interp);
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

void create_store(Tcl_Interp *interp, Tcl_Obj *name, Tcl_ObjCmdProc *command, void *data, Tcl_CmdDeleteProc *delete) {
    Tcl_Obj *whole = Tcl_ObjPrintf("::lt::columns::%s", Tcl_GetString(name));
    Tcl_CreateObjCommand(interp, Tcl_GetString(whole), command, data, delete);
    Tcl_SetObjResult(interp, whole);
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
    create_store(interp, objv[1], column_command, column, delete_column);
    return add_all(interp, column, count, items);
}
