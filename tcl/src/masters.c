/* Library cells as the scripts of tcl/lib pass them. No user sees these lists.
 *
 * A master is {name area role family barred pins arcs}, a pin {name output rise fall fanout_load
 * max_slew max_load max_fanout}, and an arc {from to from_falls to_falls table}. -1 is no pin. */
#include "package.h"

enum { MASTER_WORDS = 7, PIN_WORDS = 8, ARC_WORDS = 5 };

static Tcl_Obj *numbers(const double *values, size_t count) {
    Tcl_Obj *list = Tcl_NewObj();
    for (size_t i = 0; i < count; i++) Tcl_ListObjAppendElement(NULL, list, Tcl_NewDoubleObj(values[i]));
    return list;
}

static Tcl_Obj *rows(const lt_table *table, const double *values) {
    Tcl_Obj *list = Tcl_NewObj();
    for (size_t row = 0; row < table->slew_count; row++)
        Tcl_ListObjAppendElement(NULL, list, numbers(values + row * table->load_count, table->load_count));
    return list;
}

static Tcl_Obj *arc_list(const lt_arc *arc) {
    Tcl_Obj *table = Tcl_NewDictObj();
    put(table, "slews", numbers(arc->table.slews, arc->table.slew_count));
    put(table, "loads", numbers(arc->table.loads, arc->table.load_count));
    put(table, "delays", rows(&arc->table, arc->table.delays));
    put(table, "output_slews", rows(&arc->table, arc->table.output_slews));
    Tcl_Obj *words[ARC_WORDS] = {number((int32_t)arc->from), number(arc->to), number(arc->from_falls),
                                 number(arc->to_falls), table};
    return Tcl_NewListObj(ARC_WORDS, words);
}

static Tcl_Obj *master_list(const lt_master *master) {
    Tcl_Obj *pins = Tcl_NewObj(), *arcs = Tcl_NewObj();
    for (const lt_master_pin *pin = master->pins; pin < master->pins + master->pin_count; pin++) {
        Tcl_Obj *words[PIN_WORDS] = {Tcl_NewStringObj(pin->name, -1), number(pin->output),
                                     number(pin->rise_capacitance),   number(pin->fall_capacitance),
                                     number(pin->fanout_load),        number(pin->max_slew),
                                     number(pin->max_load),           number(pin->max_fanout)};
        Tcl_ListObjAppendElement(NULL, pins, Tcl_NewListObj(PIN_WORDS, words));
    }
    for (size_t i = 0; i < master->arc_count; i++)
        Tcl_ListObjAppendElement(NULL, arcs, arc_list(master->arcs + i));
    Tcl_Obj *words[MASTER_WORDS] = {Tcl_NewStringObj(master->name, -1), number(master->area),
                                    number(master->role), number(master->family),
                                    number(master->barred), pins, arcs};
    return Tcl_NewListObj(MASTER_WORDS, words);
}

/* The masters of some Liberty files, in seconds and farads. */
int liberty_masters(Call *call, Tcl_Obj *const operand[]) {
    Tcl_Obj **files;
    size_t count;
    const char **paths = elements(call, operand[0], &files, &count, sizeof *paths);
    for (size_t i = 0; paths && i < count; i++)
        if (!(paths[i] = Tcl_FSGetNativePath(files[i]))) paths[i] = Tcl_GetString(files[i]);
    lt_liberty *liberty = NULL;
    if (!paths || check(call, lt_liberty_read(call->engine.solver, paths, count, 1, 1, &liberty)))
        return TCL_ERROR;
    count = lt_liberty_master_count(liberty);
    lt_master *masters = allocate(call, count, sizeof *masters);
    int code = !masters || check(call, lt_liberty_masters(liberty, masters, count));
    if (code == TCL_OK) {
        Tcl_Obj *list = Tcl_NewObj();
        for (size_t i = 0; i < count; i++) Tcl_ListObjAppendElement(NULL, list, master_list(masters + i));
        Tcl_SetObjResult(call->interp, list);
    }
    lt_free(liberty);
    return code;
}

/* The words of a list that must have `count`. Those from `first` up to `end` are numbers. */
static int read_words(Call *call, Tcl_Obj *list, Tcl_Size count, int first, int end, Tcl_Obj ***words, double *out) {
    Tcl_Size length;
    if (Tcl_ListObjGetElements(NULL, list, &length, words) || length != count)
        return fail(call, "VALUE", Tcl_NewStringObj("a cell is malformed", -1));
    for (int i = first; i < end; i++)
        if (read_number(call, "a cell's value", (*words)[i], out + i)) return TCL_ERROR;
    return TCL_OK;
}

uint32_t as_index(double value) { return value >= 0 && value < LT_NONE ? (uint32_t)value : LT_NONE; }

static int read_master(Call *call, Tcl_Obj *list, lt_master *master) {
    Tcl_Obj **words, **items, **parts;
    double v[PIN_WORDS];
    if (read_words(call, list, MASTER_WORDS, 1, 5, &words, v)) return TCL_ERROR;
    *master = (lt_master){.area = v[1], .role = as_index(v[2]), .family = as_index(v[3]), .barred = v[4] != 0};
    lt_master_pin *pins = elements(call, words[5], &items, &master->pin_count, sizeof *pins);
    for (size_t i = 0; pins && i < master->pin_count; i++) {
        if (read_words(call, items[i], PIN_WORDS, 1, PIN_WORDS, &parts, v)) return TCL_ERROR;
        pins[i] = (lt_master_pin){NULL, v[1] != 0, v[2], v[3], v[4], v[5], v[6], v[7]};
    }
    lt_arc *arcs = pins ? elements(call, words[6], &items, &master->arc_count, sizeof *arcs) : NULL;
    for (size_t i = 0; arcs && i < master->arc_count; i++) {
        if (read_words(call, items[i], ARC_WORDS, 0, 4, &parts, v)) return TCL_ERROR;
        arcs[i] = (lt_arc){.from = as_index(v[0]), .to = as_index(v[1]), .from_falls = v[2] != 0, .to_falls = v[3] != 0};
        if (read_table(call, parts[4], &arcs[i].table)) return TCL_ERROR;
    }
    master->pins = pins;
    master->arcs = arcs;
    return arcs ? TCL_OK : TCL_ERROR;
}

int read_masters(Call *call, Tcl_Obj *list, const lt_master **out, size_t *count) {
    Tcl_Obj **items;
    lt_master *masters = elements(call, list, &items, count, sizeof *masters);
    for (size_t i = 0; masters && i < *count; i++)
        if (read_master(call, items[i], masters + i)) return fail_within(call, "master", i, NULL);
    *out = masters;
    return masters ? TCL_OK : TCL_ERROR;
}
