/* lt::PinTable name: makes a command that holds the pins of a netlist, and gives its name.
 *
 *   $pins add instances ports places outputs nets      one item of each list for each pin
 *   $pins size                     $pins at field index        $pins range field first count
 *   $pins set field index value    $pins find field values     the indices of the pins that have one
 *   $pins wish field values        the arrival times of those pins are wanted
 *   $pins of instance              the same, if the pins are in the order of their instances
 *   $pins loads                    for each net, their count
 *   $pins drivers                  for each net, its pin: -1 for none, and -2 for several
 *   $pins renumber nets            a pin on net i gets item i if that is negative, or else the next number
 *
 * The fields are instance, port, place, output and net, which is negative for none; `timed`, which
 * is at first 1 for an input on a net; and `wish`, which says that and whether its arrival times are wanted, as lt::Paths
 * takes it. A pin takes 16 bytes, and the scripts need no loop over all. */
#include <stdlib.h>

#include "package.h"

typedef struct {
    int32_t instance, net, port;
    unsigned place : 29, output : 1, timed : 1, arrives : 1;
} Pin;

typedef struct {
    Pin *pins;
    size_t count, room;
    Names ports;
} Table;

static const char *const fields[] = {"instance", "port", "place", "output", "net", "timed", "wish", NULL};
enum { INSTANCE, PORT, PLACE, OUTPUT, NET, TIMED, WISH };
enum { NO_DRIVER = -1, SEVERAL_DRIVERS = -2, SHARED_NUMBERS = 64 };

static int value_of(const Pin *pin, int field) {
    const int all[] = {pin->instance, pin->port, pin->place, pin->output, pin->net, pin->timed, pin->timed + 2 * pin->arrives};
    return all[field];
}

static Tcl_Obj *object_of(const Table *table, const Pin *pin, int field) {
    Tcl_Obj *port = NULL;
    if (field != PORT) return Tcl_NewIntObj(value_of(pin, field));
    Tcl_ListObjIndex(NULL, table->ports.list, pin->port, &port);
    return port;
}

/* A port's name becomes its number, and is added if it is new. */
static int read_value(Call *call, Table *table, int field, Tcl_Obj *given, int *value) {
    Tcl_Obj *known = given;
    Tcl_Size count;
    if (field == PORT && !Tcl_DictObjGet(NULL, table->ports.indices, given, &known) && !known) {
        Tcl_ListObjLength(NULL, table->ports.list, &count);
        Tcl_ListObjAppendElement(NULL, table->ports.list, given);
        Tcl_DictObjPut(NULL, table->ports.indices, given, known = Tcl_NewIntObj((int)count));
    }
    return Tcl_GetIntFromObj(call->interp, known, value);
}

static int *read_values(Call *call, Table *table, int field, Tcl_Obj *list, size_t *count) {
    Tcl_Obj **items;
    int *values = elements(call, list, &items, count, sizeof *values);
    for (size_t i = 0; values && i < *count; i++)
        if (read_value(call, table, field, items[i], values + i)) return NULL;
    return values;
}

static int is_out_of_range(Call *call, int index, size_t count) {
    return (index < 0 || (size_t)index >= count) && fail(call, "INDEX", Tcl_ObjPrintf("%d is out of range", index));
}

static void put_on(Pin *pin, int net) {
    pin->net = net;
    pin->timed = net >= 0 && !pin->output;
}

static int add(Call *call, Table *table, Tcl_Obj *const lists[]) {
    int *columns[NET + 1];
    size_t count = 0, own;
    for (int field = 0; field <= NET; field++, count = own) {
        if (!(columns[field] = read_values(call, table, field, lists[field], &own))) return TCL_ERROR;
        if (field && own != count) return fail(call, "SHELL", Tcl_ObjPrintf("the shell gave too few or too many values of %s", fields[field]));
    }
    Pin *pins = count ? with_room(table->pins, &table->room, table->count + count, sizeof *pins) : table->pins;
    if (count && !pins) return out_of_memory(call->interp);
    table->pins = pins;
    for (size_t i = 0; i < count; i++) {
        pins[table->count] = (Pin){.instance = columns[INSTANCE][i], .port = columns[PORT][i], .place = (unsigned)columns[PLACE][i],
                                   .output = columns[OUTPUT][i] != 0};
        put_on(pins + table->count++, columns[NET][i]);
    }
    return TCL_OK;
}

static int set(Call *call, Table *table, int field, Tcl_Obj *where, Tcl_Obj *given) {
    int index, value;
    if (Tcl_GetIntFromObj(call->interp, where, &index) || is_out_of_range(call, index, table->count) || read_value(call, table, field, given, &value))
        return TCL_ERROR;
    if (field == PORT) table->pins[index].port = value;
    else if (field == TIMED) table->pins[index].timed = value != 0;
    else return fail(call, "VALUE", Tcl_ObjPrintf("the %s of a pin cannot be set", fields[field]));
    return TCL_OK;
}

static int compare(const void *one, const void *other) {
    return (*(const int *)one > *(const int *)other) - (*(const int *)one < *(const int *)other);
}

/* Lists the pins in `found`, or if that is NULL, wishes for their arrival times. */
static int find(Call *call, Table *table, int field, Tcl_Obj *list, Tcl_Obj *found) {
    size_t count;
    int *values = read_values(call, table, field, list, &count);
    if (!values) return TCL_ERROR;
    qsort(values, count, sizeof *values, compare);
    for (size_t i = 0; count && i < table->count; i++) {
        if (!bsearch(&(int){value_of(table->pins + i, field)}, values, count, sizeof *values, compare)) continue;
        if (found) Tcl_ListObjAppendElement(NULL, found, Tcl_NewIntObj((int)i));
        else table->pins[i].arrives = 1;
    }
    return TCL_OK;
}

static void pins_of(const Table *table, int instance, Tcl_Obj *found) {
    size_t first = 0;
    for (size_t end = table->count; first < end;) {
        size_t middle = first + (end - first) / 2;
        if (table->pins[middle].instance < instance) first = middle + 1;
        else end = middle;
    }
    for (; first < table->count && table->pins[first].instance == instance; first++)
        Tcl_ListObjAppendElement(NULL, found, Tcl_NewIntObj((int)first));
}

static int by_net(Call *call, const Table *table, int wants_drivers, Tcl_Obj *all) {
    int count = 0;
    for (size_t i = 0; i < table->count; i++) count = table->pins[i].net < count ? count : table->pins[i].net + 1;
    int *values = allocate(call, (size_t)count, sizeof *values);
    if (!values) return TCL_ERROR;
    for (int net = 0; wants_drivers && net < count; net++) values[net] = NO_DRIVER;
    for (size_t i = 0; i < table->count; i++) {
        const Pin *pin = table->pins + i;
        if (pin->net < 0 || pin->output != wants_drivers) continue;
        int *own = values + pin->net;
        *own = !wants_drivers ? *own + 1 : *own == NO_DRIVER ? (int)i : SEVERAL_DRIVERS;
    }
    Tcl_Obj *small[SHARED_NUMBERS] = {NULL};
    for (int net = 0; net < count; net++) {
        Tcl_Obj *fresh = NULL, **own = values[net] >= 0 && values[net] < SHARED_NUMBERS ? small + values[net] : &fresh;
        Tcl_ListObjAppendElement(NULL, all, *own = *own ? *own : Tcl_NewIntObj(values[net]));
    }
    return TCL_OK;
}

static int renumber(Call *call, Table *table, Tcl_Obj *list) {
    size_t count;
    int *nets = read_values(call, table, NET, list, &count), next = 0;
    for (size_t i = 0; nets && i < count; i++) nets[i] = nets[i] < 0 ? nets[i] : next++;
    for (size_t i = 0; nets && i < table->count; i++) {
        Pin *pin = table->pins + i;
        if (pin->net >= 0 && is_out_of_range(call, pin->net, count)) return TCL_ERROR;
        put_on(pin, pin->net < 0 ? pin->net : nets[pin->net]);
    }
    return !nets;
}

/* `result` is an empty list. A method that gives something else sets the interpreter's. */
static int run_method(Call *call, Table *table, int objc, Tcl_Obj *const objv[], Tcl_Obj *result) {
    static const char *const names[] = {"at", "range", "set", "wish", "find", "add", "size", "of", "loads", "drivers", "renumber", NULL};
    static const int operands[] = {2, 3, 3, 2, 2, 5, 0, 1, 0, 0, 1};
    enum { AT, RANGE, SET, WISH_FOR, FIND, ADD, SIZE, OF, LOADS, DRIVERS, RENUMBER };
    Tcl_Interp *interp = call->interp;
    int method, field = 0, first, count;
    if (objc < 2 || Tcl_GetIndexFromObj(interp, objv[1], names, "method", 0, &method) || objc != 2 + operands[method]) {
        Tcl_WrongNumArgs(interp, 1, objv, "method ?operand ...?");
        return TCL_ERROR;
    }
    if (method <= FIND && Tcl_GetIndexFromObj(interp, objv[2], fields, "field", 0, &field)) return TCL_ERROR;
    switch (method) {
    case AT:
        if (Tcl_GetIntFromObj(interp, objv[3], &first) || is_out_of_range(call, first, table->count)) return TCL_ERROR;
        Tcl_SetObjResult(interp, object_of(table, table->pins + first, field));
        return TCL_OK;
    case RANGE:
        if (Tcl_GetIntFromObj(interp, objv[3], &first) || Tcl_GetIntFromObj(interp, objv[4], &count)) return TCL_ERROR;
        for (; count > 0 && (size_t)first < table->count; first++, count--)
            Tcl_ListObjAppendElement(NULL, result, object_of(table, table->pins + first, field));
        return TCL_OK;
    case SET:
        return set(call, table, field, objv[3], objv[4]);
    case WISH_FOR:
    case FIND:
        return find(call, table, field, objv[3], method == FIND ? result : NULL);
    case ADD:
        return add(call, table, objv + 2);
    case SIZE:
        Tcl_SetObjResult(interp, Tcl_NewWideIntObj((Tcl_WideInt)table->count));
        return TCL_OK;
    case OF:
        if (Tcl_GetIntFromObj(interp, objv[2], &first)) return TCL_ERROR;
        pins_of(table, first, result);
        return TCL_OK;
    case RENUMBER:
        return renumber(call, table, objv[2]);
    default:
        return by_net(call, table, method == DRIVERS, result);
    }
}

static int table_command(void *table, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    Call call = {.interp = interp};
    Tcl_ResetResult(interp);
    int code = run_method(&call, table, objc, objv, Tcl_GetObjResult(interp));
    release_blocks(&call);
    return code;
}

static void delete_table(void *data) {
    Table *table = data;
    hold(&table->ports.list, NULL);
    hold(&table->ports.indices, NULL);
    free(table->pins);
    free(table);
}

int create_pin_table(void *data, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    (void)data;
    if (objc != 2) {
        Tcl_WrongNumArgs(interp, 1, objv, "name");
        return TCL_ERROR;
    }
    Table *table = calloc(1, sizeof *table);
    if (!table) return out_of_memory(interp);
    hold(&table->ports.list, Tcl_NewObj());
    hold(&table->ports.indices, Tcl_NewDictObj());
    create_store(interp, objv[1], table_command, table, delete_table);
    return TCL_OK;
}

lt_pin *read_pin_table(Call *call, Tcl_Obj *name, size_t *count) {
    Tcl_CmdInfo info;
    if (!name || !Tcl_GetCommandInfo(call->interp, Tcl_GetString(name), &info) || info.objProc != table_command) {
        fail(call, "SHELL", Tcl_NewStringObj("the design has no table of pins", -1));
        return NULL;
    }
    const Table *table = info.objClientData;
    lt_pin *pins = allocate(call, *count = table->count, sizeof *pins);
    for (size_t i = 0; pins && i < table->count; i++) {
        const Pin *pin = table->pins + i;
        pins[i] = (lt_pin){.instance = (uint32_t)pin->instance, .master_pin = pin->place, .net = pin->net < 0 ? LT_NONE : (uint32_t)pin->net};
    }
    return pins;
}
